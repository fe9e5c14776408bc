"""Times the groups with mirrors beside the groups of rotations whose functions they have."""

import numpy as np
from race import HEADER, c_basis, counted, our_call, race

PAIRS = [("Ih", "I"), ("Oh", "O"), ("Td", "O"), ("D5h", "D10"), ("S8", "C8")]
POINTS = np.random.default_rng(1).normal(size=(2000, 3))


def building(group, degree):
    def build():
        with c_basis(group, degree):
            pass

    return build


def main():
    print(HEADER)
    for names in PAIRS:
        group, peer = names
        race(f"building {group}, 0–300", peer, *(building(name, 300) for name in names))
        for degree in (16, 100):
            with c_basis(group, degree) as (ours, size), c_basis(peer, degree) as (theirs, _):
                values = np.ones((len(POINTS), size))
                calls = (our_call("pb_eval", b, *counted(POINTS), values) for b in (ours, theirs))
                race(f"`pb_eval`, {group}, 0–{degree}", peer, *calls, len(POINTS), " a point")


if __name__ == "__main__":
    main()
