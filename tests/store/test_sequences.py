"""Random work through the pages of two workspaces, held against a model after every step."""

import io
import secrets
from dataclasses import dataclass, field

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from inventory.store.repository import Repository

NAMES = st.sampled_from(["Home Farm", "home farm", "Copy of Home Farm"])
YEARS, SIDES, PICKS = st.integers(2021, 2023), st.integers(0, 1), st.integers(0, 99)
KINDS = {"inventories": "inventory", "factor_sets": "factor_set"}


@dataclass
class Thing:
    """`revisions` has the year and the mark of each number. A mark is in no other content."""

    side: int
    kind: str
    name: str
    revisions: dict = field(default_factory=dict)
    last: int = 0

    def append(self, content):
        self.last += 1
        self.revisions[self.last] = content

    def pick(self, number):
        return sorted(self.revisions)[number % len(self.revisions)]


class Work(RuleBasedStateMachine):
    def __init__(self, member, database):
        super().__init__()
        self.workspaces = [secrets.token_hex(4) for _side in range(2)]
        self.clients, self.database = list(map(member, self.workspaces)), database
        self.things, self.tabs, self.marks = {}, [], iter(range(11, 10_000))

    def pick(self, number):
        item = list(self.things)[number % len(self.things)]
        return item, self.things[item]

    def post(self, item, thing, path, **data):
        """Sent by a stranger first, who must get nowhere."""
        address = f"/saved/{thing.kind}/{item}/{path}"
        assert self.clients[1 - thing.side].post(address, data=data).status_code == 404
        answer = self.clients[thing.side].post(address, data=data)
        assert answer.status_code == 303
        return answer.location

    def send(self, side, kind, year, name, opened="", **more):
        """Saves new content. Returns its year and mark, and the id that it went to."""
        client, mark = self.clients[side], next(self.marks)
        if kind == "factor_sets":
            text = f"parameter,animal,value,unit,source\nenteric_ch4,sheep,9,kg/head/yr,M{mark}M\n"
            data, query = {"file": (io.BytesIO(text.encode()), "factors.csv")}, ""
        else:
            text = f"country,year,flock,category,population\nFRA,{year},M{mark}M,sheep,9\n"
            sent = client.post("/upload", data={"file": (io.BytesIO(text.encode()), "farm.csv")})
            data, query = more, f"token={sent.location[-32:]}&farm=Home Farm&uncertainty=none"
        answer = client.post(f"/saved/{kind}?{query}&opened={opened}", data={"name": name, **data})
        content = year if kind == "inventories" else None, mark
        return content, answer.location.partition("?")[0][-24:]

    def started(self, item, side, kind, name, content):
        assert item not in self.things
        self.things[item] = Thing(side, kind, name)
        self.things[item].append(content)

    @initialize(name=NAMES)
    def begin(self, name):
        for side in range(2):
            self.save(side, "inventories", 2022, name)
            self.open(side)

    @rule(side=SIDES, kind=st.sampled_from(list(KINDS)), year=YEARS, name=NAMES)
    def save(self, side, kind, year, name):
        content, item = self.send(side, kind, year, name)
        self.started(item, side, kind, name, content)

    @precondition(lambda self: self.things)
    @rule(number=PICKS)
    def open(self, number):
        item, thing = self.pick(number)
        self.tabs.append((item, thing, thing.last, thing.name))

    @rule(number=PICKS, year=YEARS, as_new=st.booleans(), stranger=st.sampled_from([0, 0, 0, 1]))
    def edit(self, number, year, as_new, stranger):
        """From a tab that may have been open through any other change."""
        item, thing, seen, name = self.tabs[number % len(self.tabs)]
        as_new, side = as_new and thing.kind == "inventories", thing.side ^ stranger
        more = {"offered": name} | ({"new": "yes"} if as_new else {})
        content, target = self.send(side, thing.kind, year, name, f"{item}.{seen}", **more)
        if as_new or stranger or item not in self.things:
            self.started(target, side, thing.kind, name, content)
        else:
            thing.append(content)

    @precondition(lambda self: self.things)
    @rule(number=PICKS, revision=PICKS, name=NAMES)
    def copy(self, number, revision, name):
        item, thing = self.pick(number)
        shown = thing.pick(revision)
        made = self.post(item, thing, f"copies?revision={shown}", name=name, offered="")[-24:]
        self.started(made, thing.side, thing.kind, name, thing.revisions[shown])

    @precondition(lambda self: self.things)
    @rule(number=PICKS, name=NAMES)
    def rename(self, number, name):
        item, thing = self.pick(number)
        self.post(item, thing, "name", name=name)
        thing.name = name

    @precondition(lambda self: self.things)
    @rule(number=PICKS, revision=PICKS)
    def restore(self, number, revision):
        item, thing = self.pick(number)
        shown = thing.pick(revision)
        # Two like requests in a row would be one click.
        self.post(item, thing, f"restorations?revision={shown}&click={next(self.marks)}")
        thing.append(thing.revisions[shown])

    @precondition(lambda self: self.things)
    @rule(number=PICKS, other=PICKS)
    def add_as_year(self, number, other):
        (item, thing), (into, target) = self.pick(number), self.pick(other)
        if thing.kind == target.kind == "inventories" and thing.side == target.side:
            shown = thing.pick(other)
            self.post(item, thing, f"years?revision={shown}&click={next(self.marks)}", into=into)
            target.append(thing.revisions[shown])

    @precondition(lambda self: self.things)
    @rule(number=PICKS, revision=st.none() | PICKS)
    def delete(self, number, revision):
        item, thing = self.pick(number)
        if revision is None:
            self.post(item, thing, "deletion")
            del self.things[item]
        else:
            self.post(item, thing, f"deletion?revision={thing.pick(revision)}")
            if len(thing.revisions) > 1:
                del thing.revisions[thing.pick(revision)]

    @invariant()
    def all_is_as_the_model_has_it(self):
        found = {}
        for side, workspace in enumerate(self.workspaces):
            for kind, stored in KINDS.items():
                things = Repository(self.database, workspace, stored)
                for entry in things.search()["items"]:
                    revisions = {
                        x["revision"]: (
                            x["summary"].get("year"),
                            int(things.part(x, "file").split(b"M")[1]),
                        )
                        for x in things.history(entry["id"])
                    }
                    last = entry["last_revision"]
                    found[entry["id"]] = Thing(side, kind, entry["name"], revisions, last)
                    latest = max(revisions, key=lambda x: (revisions[x][0] or 0, x))
                    assert entry["revision"] == latest
        assert found == self.things


def test_nothing_but_its_target_ever_changes(member, database):
    run_state_machine_as_test(
        lambda: Work(member, database), settings=settings(max_examples=12, stateful_step_count=25)
    )
