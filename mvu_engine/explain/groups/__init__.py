"""Groups that are in the data: finding, naming, describing and editing them."""

from mvu_engine.explain.groups.editing import (
    group_names,
    merge_groups,
    name_rows,
    remove_groups,
    rename_group,
)
from mvu_engine.explain.groups.finding import Groups, divide, find_groups
from mvu_engine.explain.groups.gaps import Gap, check_gap
from mvu_engine.explain.groups.summary import (
    Group,
    Summary,
    against_classes,
    compare_pictures,
    summarize_groups,
)

__all__ = [
    "Gap",
    "Group",
    "Groups",
    "Summary",
    "against_classes",
    "check_gap",
    "compare_pictures",
    "divide",
    "find_groups",
    "group_names",
    "merge_groups",
    "name_rows",
    "remove_groups",
    "rename_group",
    "summarize_groups",
]
