"""The simulated test that comes with the package."""

from pathlib import Path


def sample_test() -> Path:
    """The test.toml of the simulated sample: inside an installed package, or beside it in a checkout.

    Returns
    -------
    Path
        For `fracdic.run`.
    """
    package = Path(__file__).resolve().parent
    installed = package / "sample_images" / "test.toml"
    return installed if installed.is_file() else package.parent / "sample_images" / "test.toml"
