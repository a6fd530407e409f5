"""Ncorr's saved analyses, and plain MATLAB files with x, y, u and v."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fracdic._errors import InputError
from fracdic._types import Array
from fracdic.dic import Field
from fracdic.dic.internal import MAX_GRID_POINTS
from fracdic.io.tables._units import LENGTH, PIXELS, normal, size_of

_PLOTS = ("plot_u_ref_formatted", "plot_v_ref_formatted", "plot_corrcoef_dic")


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damaged or foreign MATLAB files fail in many ways
        raise InputError(
            f"{path} is not an Ncorr file with formatted displacements ({error}). In Ncorr, run Format "
            "Displacements and then File > Save Data."
        ) from None


class NcorrFile(Sequence[Field]):
    """The frames of one file, in pixels, each read when asked for. `mm_per_pixel` is None if Ncorr had no scale."""

    def __init__(self, path: Path) -> None:
        import h5py

        self.path, self._loaded = path, None
        with _explained(path):
            if h5py.is_hdf5(path):
                with h5py.File(path, "r") as file:
                    info = {
                        key: value[()]
                        for key, value in file["data_dic_save/dispinfo"].items()
                        if hasattr(value, "shape")
                    }
                    first = file["data_dic_save/displacements"][_PLOTS[0]]
                    self._count = first.size if h5py.check_dtype(ref=first.dtype) else 1
                units = "".join(map(chr, np.ravel(info["units"])))
            else:
                from scipy.io import loadmat

                saved = loadmat(path, simplify_cells=True, variable_names=["data_dic_save"])["data_dic_save"]
                info, frames = saved["dispinfo"], saved["displacements"]
                self._loaded = [frames] if isinstance(frames, dict) else list(frames)
                self._count, units = len(self._loaded), str(info["units"])
            self._step = float(np.ravel(info["spacing"])[0]) + 1
            self._per_pixel = float(np.ravel(info["pixtounits"])[0])
            self._radius = float(np.ravel(info.get("radius", 0))[0])
        size = size_of(units, LENGTH)
        if size is None and normal(units.strip("\x00")) not in (*PIXELS, "") and self._per_pixel != 1:
            raise InputError(
                f'{path} has lengths in "{units}", an unknown unit. In Ncorr, format them in mm or pixels.'
            )
        self.mm_per_pixel = size and size * self._per_pixel

    def __len__(self) -> int:
        return self._count

    def _plots(self, frame: int) -> list[Array]:
        import h5py

        if self._loaded is not None:
            return [self._loaded[frame][name] for name in _PLOTS]
        with h5py.File(self.path, "r") as file:
            stored = [file["data_dic_save/displacements"][name] for name in _PLOTS]
            stored = [file[item[()].flat[frame]] if h5py.check_dtype(ref=item.dtype) else item for item in stored]
            if stored[0].size > MAX_GRID_POINTS:
                raise InputError(f"{self.path} has {stored[0].size:,} grid points; the limit is {MAX_GRID_POINTS:,}.")
            return [item[()].T for item in stored]

    def __getitem__(self, frame: Any) -> Any:
        frame = range(self._count)[frame]
        with _explained(self.path):
            u, v, znssd = self._plots(frame)
            y, x = np.indices(u.shape) * self._step
            outside = (u == 0) & (v == 0)
            return Field.from_arrays(
                x, y, np.where(outside, np.nan, u / self._per_pixel), v / self._per_pixel,
                np.where(outside & (znssd == 0), np.nan, 1 - znssd / 2),
                subset_size=2 * self._radius + 1 if self._radius else 0.0, window_variance=self._radius**2 / 4,
            )  # fmt: skip
