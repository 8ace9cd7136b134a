"""Small trajectory files, in the text formats that no library here writes."""

import numpy as np


def write_dump(path, frames, box, steps=None, **columns):
    """A LAMMPS dump. Without coordinates among `columns`, they are x, y and z."""
    with path.open("w") as file:
        for index, frame in enumerate(frames):
            step = index if steps is None else steps[index]
            file.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(frame)}\n")
            file.write("ITEM: BOX BOUNDS pp pp pp\n")
            file.writelines(f"0 {edge!r}\n" for edge in np.broadcast_to(box, 3).tolist())
            named = dict(zip("xyz", frame.T, strict=False)) | columns
            file.write(f"ITEM: ATOMS {' '.join(named)}\n")
            np.savetxt(file, np.column_stack(list(named.values())), "%.10g")
    return path


def write_xyz(path, frames, comments):
    with path.open("w") as file:
        for frame, comment in zip(frames, comments, strict=False):
            file.write(f"{len(frame)}\n{comment}\n")
            np.savetxt(file, frame, "Ar %.8f %.8f %.8f")
    return path
