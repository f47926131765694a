"""The live page's requests without a browser, for tests that edit a case by its dotted keys."""

import tomllib
from functools import cache

import tubesim
from tubesim.case.files.toml_file import read_toml
from tubesim.example_cases import example_cases
from tubesim.explore.draft import Draft
from tubesim.explore.files import PageReader
from tubesim.explore.form import form_of
from tubesim.explore.server import Start, create_app
from tubesim.explore.slots import address_of


@cache
def app():
    files = example_cases().items()
    starts = {name: Start("", tubesim.load_case(path), read_toml(path)) for name, path in files}
    return create_app(starts, "microtube")


class Client:
    """Holds the last answer, as the page does. Any status but 200 is an assertion error."""

    def __init__(self, start="microtube", **changes):
        self.http = app().test_client()
        text = tubesim.load_example(start).updated(changes).to_toml() if changes else None
        self.answer = self.post("edit", **({"text": text} if text else {"start": start}))

    def post(self, path, **request):
        response = self.http.post(f"/{path}", json=request)
        assert response.status_code == 200, response.json
        return response.json

    @property
    def draft(self):
        return Draft.from_text(self.answer["draft"], PageReader([]))

    @property
    def form(self):
        return form_of(self.draft, [fault["address"] for fault in self.answer["faults"]])

    @property
    def texts(self):
        """What each field shows, by its dotted key."""
        values = self.answer["values"]
        return {field.key: values[field.address]["text"] for field in self.form.every_field()}

    @property
    def faults(self):
        """The reason under each field or group, by its dotted key."""
        keys = {each.address: each.key for each in [*self.form.every_field(), *self.form.walk()]}
        return {keys[fault["address"]]: fault["reason"] for fault in self.results()["faults"]}

    def limits_offered(self):
        (limits,) = (group for group in self.form.groups if group.key == "limits")
        return limits.addable()[""]

    def address(self, key):
        return key if key.startswith("#") else address_of(self.draft.entries, key) or key

    def attempt(self, action, address, text="", **more):
        """The reason if the edit is refused, and otherwise None."""
        edit = {"action": action, "address": address, "text": text} | more
        request = {"draft": self.answer["draft"], "form_digest": self.answer["form_digest"]}
        answer = self.post("edit", edit=edit, **request)
        if answer.get("needs_run"):
            answer = self.post("edit", edit=edit, may_run=True, **request)
        if "failure" not in answer:
            self.answer = answer
        return answer.get("failure")

    def do(self, action, key, text="", **more):
        refusal = self.attempt(action, self.address(key), text, **more)
        assert refusal is None, refusal
        return self

    def type(self, key, text, **more):
        return self.do("type", key, text, **more)

    def results(self, **more):
        return self.post("change", draft=self.answer["draft"], **more)

    def download(self):
        return self.post("case", draft=self.answer["draft"])["text"]

    def case(self):
        """The download, loaded and checked as a file is."""
        return tubesim.load_case(tomllib.loads(self.download()))

    def summary(self):
        return tubesim.simulate(self.case()).summary
