"""A second file's rows on a study's pictures. The file belongs to the study, so pages share it."""
