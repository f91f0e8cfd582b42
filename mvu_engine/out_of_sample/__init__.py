"""Place new rows in an embedding that has already been learnt, without solving again."""

from mvu_engine.out_of_sample.maps import MAPS, EigenfunctionMap, KernelMap, make_map

__all__ = ["MAPS", "EigenfunctionMap", "KernelMap", "make_map"]
