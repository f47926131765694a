import numpy as np

from tubesim.studies.regions import named_cells


def rings_and_a_sliver(rows, columns):
    radius = np.hypot(rows - 90, columns - 140)
    names = np.where(radius < 30, "core", np.where(radius < 32, "thin ring", "outside"))
    return np.where(columns > 297 - rows / 100, "sliver", names)


def test_following_the_borders_names_every_cell_from_a_tenth_of_them():
    asked = []

    def names_at(rows, columns):
        asked.append(len(rows))
        return rings_and_a_sliver(rows, columns)

    assert (named_cells(names_at, (200, 300)) == rings_and_a_sliver(*np.indices((200, 300)))).all()
    assert sum(asked) < 6000
