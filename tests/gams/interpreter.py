"""Runs the part of GAMS that the indexed model uses, but for the solve, and refuses everything else.

It keeps the compiler's rules that are easiest to break: names ignore letter case, an index must be
controlled exactly once and lie in its domain, `ord` needs an ordered set, and data are assigned before use.
"""

import math
import re
from collections import defaultdict
from functools import cache
from itertools import product

_TOKEN = re.compile(
    r"""=[elg]=|\.\.|"[^"\n]*"|'[^'\n]*'|\d+\.?\d*(?:e[-+]?\d+)?|[a-z]\w*|\S""", re.IGNORECASE
)
_FUNCTIONS = {"exp": math.exp, "log": math.log, "abs": abs, "min": min, "max": max}
_FUNCTIONS |= {"sqr": lambda x: x * x, "sign": lambda x: (x > 0) - (x < 0)}
_BOUNDS = {"free": (-math.inf, math.inf), "positive": (0.0, math.inf), "binary": (0.0, 1.0)}
_compiled = cache(lambda code: compile(code, "<gams>", "eval"))


class GamsFault(Exception):
    pass


class Interpreter:
    """Reads a file up to its solve statement. `finish` runs the rest, and returns what that writes."""

    def __init__(self, text):
        self._source = re.sub(r"(?m)^[*$].*$", "", text)
        self._matches = list(_TOKEN.finditer(self._source))
        self._tokens, self._at = [match[0] for match in self._matches], 0
        self.sets, self._parents, self._labels = {}, {}, []
        self.domains, self._assigned, self._written = {}, set(), []
        self.kinds, self.data, self.equations, self.solved = {}, {}, {}, []
        self.scope = {"S": self.sets, "D": self.data, "lag": self._lag, **_FUNCTIONS}
        while self._peek() != "solve":
            self._statement([])({})
        self.solve = " ".join(self._until(";"))

    def rows(self, levels):
        """Return {(equation, labels): (sense, left side less right side)} at {variable: {labels: level}}."""
        for name in self.variables:
            self.data[f"{name}.l"] = defaultdict(float, levels.get(name, {}))
        return {(name, at): row for name, code in self.equations.items() for at, row in self._run(code, {})}

    @property
    def variables(self):
        return [name for name, kind in self.kinds.items() if kind in _BOUNDS]

    def bounds(self, name, at):
        return self.data[f"{name}.lo"][at], self.data[f"{name}.up"][at]

    def finish(self, levels, modelstat=8, solvestat=1):
        self.rows(levels)
        self.data |= {"modelstat": modelstat, "solvestat": solvestat}
        start, self._written = self._at, []
        while self._at < len(self._tokens):
            self._statement([])({})
        self._at = start
        return "".join(self._written)

    def _peek(self, ahead=0):
        return self._tokens[self._at + ahead].lower()

    def _next(self):
        self._at += 1
        return self._peek(-1)

    def _took(self, token):
        return self._peek() == token and bool(self._next())

    def _expect(self, token):
        self._require(self._took(token), f"expected {token}")

    def _require(self, holds, fault):
        if not holds:
            raise GamsFault(f"{fault}, near: {' '.join(self._tokens[max(self._at - 8, 0) : self._at + 4])}")

    def _until(self, end):
        start, self._at = self._at, self._tokens.index(end, self._at) + 1
        return self._tokens[start : self._at - 1]

    def _names(self):
        if not self._took("("):
            return []
        return [name if name[0] == "'" else name.lower() for name in self._until(")")[::2]]

    def _run(self, code, indexes):
        return eval(_compiled(code), self.scope | indexes)

    def _statement(self, controlled):
        """Return a function of the loops' indexes that does what the statement says."""
        word = self._next()
        if word == "loop":
            return self._loop(controlled)
        if word == "if":
            self._expect("(")
            condition, _, then = self._expression(controlled), self._expect(","), self._statement(controlled)
            self._require(self._until(";") == [")"], "expected one statement")
            return lambda indexes: self._run(condition, indexes) and then(indexes)
        if word == "put":
            return self._put(controlled)
        if self.kinds.get(word) in ("parameter", *_BOUNDS):
            return self._assignment(word, controlled)
        self._require(not controlled, "a declaration in a loop")
        if word in _BOUNDS:
            self._expect("variables")
            self._declarations(word)
        elif word.rstrip("s") in ("set", "scalar", "parameter", "table", "equation"):
            self._declarations(word.rstrip("s"))
        elif word == "alias":
            original, *others = self._names()
            self._expect(";")
            for name in others:
                self._declare(name, "set", [])
                self.sets[name], self._parents[name] = self.sets[original], original
        elif self.kinds.get(word) == "equation":
            self._definition(word)
        elif word in ("model", "file"):
            self._declare(self._next(), word, [])
            if self._until(";")[-3:] == ["/", "all", "/"]:
                self.solved = [name for name, kind in self.kinds.items() if kind == "equation"]
                self._require(self.solved == list(self.equations), "an equation is not defined")
        elif word == "display":
            shown = [name.lower() for name in self._until(";") if name not in ",.l"]
            self._require(all(name in self.kinds for name in shown), "an unknown symbol")
        else:
            self._require(word in ("option", "putclose") or self.kinds.get(word) == "file", "no statement")
            self._until(";")
        return lambda indexes: None

    def _declare(self, name, kind, domain):
        self._require(name not in self.kinds and name not in _FUNCTIONS, f"{name} is declared twice")
        self._require(all(each in self.sets for each in domain), "an unknown set")
        self.kinds[name], self.domains[name] = kind, domain

    def _declarations(self, kind):
        while not self._took(";"):
            name, domain = self._next(), self._names()
            self._declare(name, "parameter" if kind in ("scalar", "table") else kind, domain)
            self._require(self._next()[0] == '"', "no explanatory text")
            if kind in _BOUNDS:
                for suffix, default in zip(("lo", "up", "l"), (*_BOUNDS[kind], 0.0), strict=True):
                    self.data[f"{name}.{suffix}"] = defaultdict(lambda default=default: default)
            elif kind == "set":
                self._expect("/")
                self._members(name, "".join(self._until("/")))
            elif kind != "equation":
                self.data[name] = defaultdict(float)
                for at, number in self._table() if kind == "table" else self._list():
                    self._require(len(at) == len(domain), "the wrong number of labels")
                    self._require(all(map(lambda a, s: a in self.sets[s], at, domain)), "a domain violation")
                    self.data[name][at] = float(number)
                    self._assigned.add(name)

    def _members(self, name, listed):
        weeks = re.fullmatch(r"w1\*w(\d+)", listed)
        members = [f"w{week + 1}" for week in range(int(weeks[1]))] if weeks else listed.split(",")
        self._require(len({each.lower() for each in members}) == len(members), "a label stands twice")
        self._require(all(re.fullmatch(r"[A-Za-z]\w{0,62}", each) for each in members), "an illegal label")
        self.sets[name] = members
        self._labels += [each for each in members if each not in self._labels]
        for parent in self.domains[name]:
            self._require(set(members) <= set(self.sets[parent]), "a domain violation")

    def _list(self):
        if self._took("/"):
            start = self._matches[self._at].start()
            self._until("/")
            for item in self._source[start : self._matches[self._at - 1].start()].split(","):
                *labels, number = item.split()
                yield tuple(labels[0].split(".")) if labels else (), number

    def _table(self):
        start = self._source.index("\n", self._matches[self._at - 1].end()) + 1
        self._at = self._tokens.index(";", self._at)
        header, *lines = self._source[start : self._matches[self._at].start()].splitlines()
        columns = {match.end(): match[0] for match in re.finditer(r"\S+", header)}
        for label, *cells in (re.finditer(r"\S+", line) for line in lines):
            yield from (((label[0], columns[cell.end()]), cell[0]) for cell in cells)

    def _control(self, names, controlled):
        """Return the clauses of a comprehension that runs over these sets, under any condition."""
        self._require(all(n in self.sets and n not in controlled for n in names), "a set is controlled twice")
        clauses = "".join(f" for i_{name} in S['{name}']" for name in names) or " for _ in [0]"
        return clauses + (f" if {self._atom([*controlled, *names])}" if self._took("$") else "")

    def _loop(self, controlled):
        self._expect("(")
        names = self._names() or [self._next()]
        self._control(names, controlled)
        self._expect(",")
        body = []
        while not self._took(")"):
            body.append(self._statement([*controlled, *names]))
        self._expect(";")

        def run(indexes):
            for at in product(*(self.sets[name] for name in names)):
                for statement in body:
                    statement(indexes | {f"i_{name}": label for name, label in zip(names, at, strict=True)})

        return run

    def _assignment(self, name, controlled):
        target = f"{name}.{self._next()}" if self._took(".") else name
        indexes = self._names()
        free = [each for each in indexes if each[0] != "'" and each not in controlled]
        key, clauses = self._key(name, indexes, [*controlled, *free]), self._control(free, controlled)
        self._expect("=")
        code = f"[({key}, {self._expression([*controlled, *free])}){clauses}]"
        self._expect(";")
        self._assigned.add(name)
        return lambda indexes: self.data[target].update(self._run(code, indexes))

    def _definition(self, name):
        indexes = self._names()
        key, clauses = self._key(name, indexes, indexes), self._control(indexes, [])
        self._expect("..")
        left, sense, right = self._expression(indexes), self._next(), self._expression(indexes)
        self._require(sense in ("=e=", "=l=", "=g=") and name not in self.equations, "no new equation")
        self._expect(";")
        self.equations[name] = f"[({key}, ('{sense[1]}', {left} - {right})){clauses}]"

    def _put(self, controlled):
        items = []
        while not self._took(";"):
            kind = self.kinds.get(self._peek())
            if self._peek()[0] in "'/":
                items.append(r"'\n'" if self._next() == "/" else self._tokens[self._at - 1])
            elif kind == "file":
                self._next()
            elif kind in ("set", "model"):
                name, _, suffix = self._next(), self._expect("."), self._next()
                self._require(kind == "model" or (name in controlled and suffix == "tl"), "no label")
                items.append(f"i_{name}" if kind == "set" else f"format(D['{suffix}'], '.10f')")
            else:
                items.append(f"format({self._atom(controlled)}, '.10f')")
        code = f"[{', '.join(items)}]"
        return lambda indexes: self._written.extend(self._run(code, indexes))

    def _key(self, name, indexes, controlled):
        self._require(len(indexes) == len(self.domains[name]), f"the wrong number of indexes on {name}")
        parts = []
        for index, domain in zip(indexes, self.domains[name], strict=True):
            if index[0] == "'":
                self._require(index[1:-1] in self.sets[domain], "a domain violation")
                parts.append(index)
                continue
            own = index.removesuffix("-1")
            self._require(own in controlled, f"{own} is not controlled")
            within = [self._parents.get(each, each) for each in (own, *self.domains[own])]
            self._require(self._parents.get(domain, domain) in within, "a domain violation")
            parts.append(f"i_{own}" if own == index else f"lag('{own}', i_{own})")
        return f"({''.join(f'{part},' for part in parts)})"

    def _lag(self, name, label):
        place = self.sets[name].index(label)
        return self.sets[name][place - 1] if place else None

    def _expression(self, controlled):
        code = "-" * self._took("-") + self._atom(controlled)
        while self._peek() in ("+", "-", "*", "/", "<", ">", "="):
            operator = self._next().replace("=", "==")
            sign = "-" * (operator in ("<", ">", "==") and self._took("-"))  # GAMS refuses a*-b
            code += f" {operator} {sign}{self._atom(controlled)}"
        return f"({code})"

    def _atom(self, controlled):
        word = self._next()
        if word[0].isdigit():
            return word
        if word in ("(", "sum", "ord", "card", *_FUNCTIONS):
            code = self._call(word, controlled)
            self._expect(")")
            return code
        kind = self.kinds.get(word)
        self._require(kind in _BOUNDS or word in self._assigned, f"{word} has no value")
        if self._took("."):
            self._expect("l")
        indexes = "".join(self._until(")")).lower().split(",") if self._took("(") else []
        return f"D['{word}{'.l' * (kind in _BOUNDS)}'][{self._key(word, indexes, controlled)}]"

    def _call(self, word, controlled):
        if word == "(":
            return self._expression(controlled)
        self._expect("(")
        if word == "card":
            return str(len(self.sets[self._next()]))
        if word == "ord":
            name = self._next()
            ordered = self.sets[name] == sorted(self.sets[name], key=self._labels.index)
            self._require(name in controlled and ordered, "ord of a set that is free or not ordered")
            return f"(S['{name}'].index(i_{name}) + 1)"
        if word == "sum":
            names = self._names() or [self._next()]
            clauses = self._control(names, controlled)
            self._expect(",")
            return f"sum({self._expression([*controlled, *names])}{clauses})"
        arguments = [self._expression(controlled)]
        while self._took(","):
            arguments.append(self._expression(controlled))
        return f"{word}({', '.join(arguments)})"
