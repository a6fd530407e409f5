"""An entry in the Start menu, on the desktop or in the list of applications, which starts the app."""

import os
import shlex
import sys
from pathlib import Path

_WINDOWS_FOLDERS = (0x02, 0x10)  # CSIDL_PROGRAMS and CSIDL_DESKTOPDIRECTORY; OneDrive may have moved them


def _windows_folder(number: int) -> Path:
    import ctypes

    path = ctypes.create_unicode_buffer(1024)
    if ctypes.windll.shell32.SHGetFolderPathW(None, number, None, 0, path):  # type: ignore[attr-defined]
        raise OSError("Windows does not say where the Start menu and the desktop are")
    return Path(path.value)


def _for_windows(python: str) -> dict[Path, str]:
    """The window stays open after an error, so that it can be read."""
    start = f'"{python.replace("%", "%%")}" -m fracdic app || pause'
    script = "\r\n".join(["@echo off", "chcp 65001 >nul", "title fracdic", 'cd /d "%USERPROFILE%"', start, ""])
    return {_windows_folder(number) / "fracdic.cmd": script for number in _WINDOWS_FOLDERS}


def _for_macos(python: str) -> dict[Path, str]:
    return {Path.home() / "Desktop/fracdic.command": f"#!/bin/sh\ncd\nexec {shlex.quote(python)} -m fracdic app\n"}


def _for_linux(python: str) -> dict[Path, str]:
    """By the Desktop Entry Specification, which escapes twice: for the argument, and for the file."""
    argument = "".join(f"\\{letter}" if letter in '"`$\\' else letter for letter in python)
    escaped = argument.replace("\\", "\\\\").replace("%", "%%")
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=fracdic",
        "Comment=Fracture toughness from photographs",
        f'Exec="{escaped}" -m fracdic app',
        f"Path={Path.home()}",
        "Terminal=true",
        "Categories=Science;",
    ]
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    return {data / "applications/fracdic.desktop": "\n".join([*lines, ""])}


def write_shortcuts(platform: str = sys.platform) -> list[Path]:
    """They start this installation's Python, so they hold as long as that stays where it is."""
    files = {"win32": _for_windows, "darwin": _for_macos}.get(platform, _for_linux)(sys.executable)
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="")
        path.chmod(0o755)
    return list(files)
