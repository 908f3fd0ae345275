"""A request as grids of text to edit. They follow the workbook's layouts and the field table.

columns        how a field shows in a cell, and how typed text is read
task_columns   the columns beside the tasks whose values stand elsewhere in the request
grid           a list of entries, or the settings of one message, as rows
catalog        which grids a request has, and on which page each stands
entering       typing, pasting and removing rows
references     keeps the ids that other rows refer to in step
places         the cell of a fault
"""
