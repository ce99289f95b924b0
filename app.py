"""Builds the Dash app. `server` is for gunicorn, and `main` is the `copulascope` command."""

# ruff: noqa: E402

import gc

gc.disable()  # importing makes no garbage, and looking for it takes a sixth of the start

from pathlib import Path

from dash import Dash, Input, Output

from serving import settings

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title><link rel="icon" href="{prefix}assets/icon.svg">{%css%}
</head>
<body>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""


def build() -> Dash:
    prefix = settings.path_prefix()
    dash = Dash(
        __name__,
        title="Copulascope",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        requests_pathname_prefix=prefix,
        routes_pathname_prefix="/",
        external_scripts=[prefix + settings.PLOTLY_PATH],
        index_string=_INDEX.replace("{prefix}", prefix),
        shared_storage=None,
        suppress_callback_exceptions=True,  # assets/channel.js calls them, with no component
    )
    # Only now, since `Dash` looks up the file of every module that is loaded.
    import pages
    from components.shell.workbench import Workbench
    from serving import replies, routes, tasks

    tasks.site()
    menu = [
        {"route": page.route, "title": page.title, "job": job}
        for job, listed in pages.JOBS.items()
        for page in listed
    ]
    # Tasks have a channel of their own, so that waiting on a job never delays a slider.
    channels = {"frame": replies.frame_reply, "task": replies.task_reply}
    dash.layout = Workbench(pages=menu, prefix=prefix)
    for name, reply in channels.items():
        dash.callback(Output(name, "reply"), Input(name, "request"), prevent_initial_call=True)(
            reply
        )
    routes.add_routes(dash.server, prefix)
    return dash


app = build()
server = app.server
gc.freeze()  # the collector would otherwise stall a slider to rescan every imported module
gc.enable()


def main() -> None:
    from serving import command

    command.serve(server)


if __name__ == "__main__":
    main()
