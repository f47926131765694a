"""What figures and tables call a field or a case key, in words for people."""

from tubesim.quantities.glossary import quantity


def field_label(field: str) -> str:
    """Such as "Highest junction temperature, gpu" for "die.gpu.max_junction_temperature"."""
    path, label = field.rpartition(".")[0], quantity(field).label
    return f"{label}, {part_label(path)}" if path else label


def part_label(path: str) -> str:
    """A part's own name, after that of its branch: "busy/gpu"."""
    steps = path.split(".")
    if len(steps) % 2:  # a name alone
        return path
    names = [
        f"{kind} {name}" if name.isdecimal() else name
        for kind, name in zip(steps[::2], steps[1::2], strict=True)
    ]
    return "/".join(names[-1:] if steps[-2] == "branch" else names[-2:])
