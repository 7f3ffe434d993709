"""A section is a file here with a `TITLE`, a `PLACE` in the order, and `parts(subject)`.

It is not shown if it has no parts. Work that may be refused or take long goes through `attempt`.
Where a report has several systems, `parts` is called for each, unless `IS_OF_THE_MODEL` is true.
"""
