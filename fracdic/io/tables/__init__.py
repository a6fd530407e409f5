"""Text tables and workbooks, which load records, fields and campaigns come in."""

from fracdic.io.tables._csv import to_json, write_csv
from fracdic.io.tables._sheet import Record, read_records, sheet_encoding

__all__ = ["Record", "read_records", "sheet_encoding", "to_json", "write_csv"]
