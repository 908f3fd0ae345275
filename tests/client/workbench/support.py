"""A running workbench, and a small plant to open in it."""

import copy
import http.client
import json
import os
from urllib.parse import urlencode, urlsplit

from tests.client.support import start_command

# Two generations of a running line. C is new in the second, and D can be done by a robot.
PLANT = {
    "reconfiguration": {
        "tasks": [
            {"id": "A", "name": "Place base", "seconds": 30},
            {"id": "B", "name": "Fit pump", "seconds": 20, "after": ["A"], "resources": ["press"]},
            {"id": "C", "name": "Fit sensor", "seconds": 10, "after": ["A"]},
            {
                "id": "D",
                "name": "Seal cover",
                "after": ["B", "C"],
                "processes": [
                    {"id": "hand", "name": "By hand", "seconds": 30},
                    {"id": "robot", "seconds": 20, "resources": ["robot"], "automatic": True},
                ],
            },
        ],
        "center": {"purchase_cost": 5000, "salvage_value": 1000, "install_seconds": 3600},
        "resources": [
            {"id": "press", "purchase_cost": 900, "install_seconds": 1800, "remove_seconds": 900},
            {"id": "robot", "purchase_cost": 90000},
        ],
        "line": {"insert_stations": True, "max_parallel_centers": 1},
        "keep_idle_resources": True,
        "task_move_cost": 100,
        "existing_line": {
            "stations": [{"centers": 1, "tasks": ["A", "B"]}, {"centers": 1, "tasks": ["D"]}]
        },
        "generations": [
            {"tasks": tasks, "volume": 6000, "production_seconds": 360000, "wage_per_hour": 30}
            for tasks in (["A", "B", "D"], ["A", "B", "C", "D"])
        ],
    }
}
PLANT_PLAN = {
    "generations": [
        {
            "stations": [
                {"id": "1", "centers": 1, "tasks": first},
                {"id": "2", "centers": 1, "tasks": ["D"]},
            ]
        }
        for first in (["A", "B"], ["A", "B", "C"])
    ]
}


def plant(**changes):
    """With the plan to start from, so that no search is needed."""
    request = copy.deepcopy(PLANT)
    request["reconfiguration"] |= changes
    return request | {"options": {"start_plan": PLANT_PLAN}}


def two_sided():
    """With a plan in which the right side waits 10 s for A."""
    tasks = [
        {"id": "A", "name": "Fit hinge", "seconds": 10},
        {"id": "B", "name": "Fit door", "seconds": 8, "after": ["A"], "positions": ["R"]},
        {"id": "C", "name": "Fit lamp", "seconds": 6},
        {"id": "D", "name": "Lift roof", "seconds": 12, "after": ["B"], "workers": 2},
    ]
    line = {"positions": [{"id": "L", "name": "Left"}, {"id": "R", "name": "Right"}]}
    stations = [
        {"tasks": list(own), "schedule": [{"task": x, "positions": list(own[x])} for x in own]}
        for own in ({"A": "L", "B": "R", "C": "L"}, {"D": "LR"})
    ]
    return {
        "balance": {"tasks": tasks, "line": line, "cycle_seconds": 25},
        "options": {"start_plan": {"generations": [{"stations": stations}]}},
    }


class Workbench:
    """`coevo-client ui` in a process of its own, with its drafts under `folder`."""

    def __init__(self, folder, *arguments):
        environment = {k: v for k, v in os.environ.items() if k != "COEVO_SERVER"}
        environment |= {"XDG_STATE_HOME": str(folder), "TMPDIR": str(folder)}
        self.process = start_command("ui", "--no-browser", *arguments, env=environment)
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        self.url = urlsplit(self.address)
        self.state = {"revision": 0}
        self.faults = []
        self.view = {}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.process.terminate()
        self.errors = self.process.communicate(timeout=30)[1]

    def fetch(self, path, body=None, headers=()):
        """A path that starts with a slash lacks the token."""
        connection = http.client.HTTPConnection(self.url.netloc, timeout=120)
        target = path if path.startswith("/") else self.url.path + path
        connection.request("GET" if body is None else "POST", target, body, dict(headers))
        response = connection.getresponse()
        response.data = response.read()
        connection.close()
        return response

    def call(self, path, body=None, **query):
        query = urlencode({"revision": self.state["revision"]} | self.view | query)
        answer = json.loads(self.fetch(f"api/{path}?{query}", body).data)
        self.state = answer["state"]
        self.faults = answer["faults"]
        return self.state["project"]

    def act(self, action, **details):
        return self.call(action, json.dumps(details))

    def upload(self, name, content):
        data = json.dumps(content) if isinstance(content, dict) else content
        return self.call("upload", data if isinstance(data, bytes) else data.encode(), name=name)

    def saved(self, file):
        return json.loads(self.fetch(f"api/download/{file}").data)


def stations(project):
    return ["".join(sorted(x["id"] for x in each["tasks"])) for each in project["line"]["stations"]]
