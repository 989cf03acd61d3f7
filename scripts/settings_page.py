"""Write the tables of docs/settings.md from the schema: `./run python scripts/settings_page.py`."""

from pathlib import Path

from cedop_planner.planning import schema

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
_MARK = "<!-- scripts/settings_page.py writes the rest. -->\n"


def _row(name: str, setting: schema.Setting) -> str:
    default = setting.default
    shown = f"{default:g}" if isinstance(default, float) else str(default).lower()
    limits = " or ".join(f"`{choice}`" for choice in setting.choices)
    if setting.range:
        least, most = setting.range
        limits = f"{least:g} to {most:g}" if most < 1e5 else f"from {least:g}" * (least > -1e5)
    cells = (
        f"`{name}`",
        setting.option and f"`{setting.option}`",
        "" if shown in ("[]", "nan") else shown,
        " ".join(filter(None, (limits, setting.unit))),
        setting.description,
    )
    return f"| {' | '.join(cells)} |\n"


def page() -> str:
    text = PAGE.read_text().partition(_MARK)[0] + _MARK
    for title, group in schema.GROUPS.items():
        text += f"\n## {title.capitalize()}\n\n| Parameter | Option | Default | Values | |\n"
        text += "|---|---|---|---|---|\n" + "".join(map(_row, group, group.values()))
    return text


if __name__ == "__main__":
    PAGE.write_text(page())
