"""The workbench: a page on loopback where an engineer states a problem and works on its plan.

All state lives here and not in the page, which sends actions and draws the JSON that it gets back.

    serve, web, access        the process, its routes, and who may call them
    actions, opening          what the page can ask for
    workspace                 the open project, a file import and a running search
    project, snapshot         the scenarios with their undo history, and one state of one
    project_file, drafts      how a project is stored
    grids/, problem_edits     the request as grids, and its edits
    routings, corrections     a task table that is read into an open scenario
    refitting, today          what follows from a changed request
    editing, *_edits, pins    the edits of a plan, with `schedules` for a line with positions
    downloads, documents      files to save, and pages to print
    views/                    the state as JSON, rendered from `coevo_client.viewmodel`
    page/                     the scripts and styles that draw it
"""
