"""The workbench: a page on loopback where an engineer edits a plan and has it worked out again.

All state lives here and not in the page, which sends actions and draws the JSON that it gets back.

    serve, web, access       the process, its routes, and who may call them
    actions, opening         what the page can ask for
    workspace                the open project, a file import and a running search
    project, snapshot        the undo history, and one state in it
    editing, *_edits, pins   the edits of a plan
    views/                   the state as JSON, rendered from `coevo_client.viewmodel`
    page/                    the scripts and styles that draw it
"""
