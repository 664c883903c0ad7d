"""`dax serve --watch`: the seconds from saving orders.csv until an open browser shows the new plan."""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Page, sync_playwright

from benchmarks.generate import FIRST_DAY, TIMEZONE, generate, write_plant
from dax_model import to_datetime
from flows.warehouse import open_published

DAX = Path(sys.executable).with_name("dax")


def add_an_order(plant: Path, number: int) -> str:
    """Add a copy of an earlier order. Gives its id."""
    orders = plant / "orders.csv"
    rows = orders.read_text(encoding="utf-8").splitlines()
    rows.append(f"RUSH-{number},{rows[-1 - 2 * number].partition(',')[2]}")
    orders.write_text("\n".join([*rows, ""]), encoding="utf-8")
    return f"RUSH-{number}"


def seconds_until_shown(page: Page, order_id: str) -> float:
    start = time.perf_counter()
    page.get_by_text(order_id).first.wait_for(state="attached", timeout=60_000)
    return time.perf_counter() - start


def count_runs(plant: Path) -> int:
    with open_published(plant / "dax.duckdb") as connection:
        return len(connection.execute("FROM runs").fetchall())


@contextmanager
def planned_plant(loads: int, days: int, steady: bool) -> Iterator[Path]:
    """A synthetic plant with a first plan and a Prefect home of its own, at 06:00 on its first day."""
    with TemporaryDirectory() as folder:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ["PREFECT_HOME"] = str(Path(folder) / "prefect")
        os.environ["DAX_NOW"] = to_datetime(FIRST_DAY + 6 * 60, TIMEZONE).isoformat()
        problem = generate(loads, round(loads / days / 3.75), max(2, loads // days // 60), days=days)
        plant = write_plant(problem, Path(folder) / "plant")
        if steady:
            with (plant / "dax.toml").open("a", encoding="utf-8") as settings:
                settings.write("steady = true\n")
        subprocess.run([DAX, "run", plant, "--time-limit", "3"], check=True, capture_output=True)
        yield plant


@contextmanager
def serving(plant: Path, *flags: str) -> Iterator[subprocess.Popen[str]]:
    """`dax serve --watch`, once it is ready. No tick falls due."""
    command = [str(DAX), "serve", str(plant), "--watch", "--port", "0", "--cron", "0 5 29 2 *", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("Prefect UI" in line for line in process.stdout or ())
            yield process
        finally:
            process.terminate()


def measure(plant: Path, saves: int, picture: Path | None) -> None:
    with serving(plant), sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto((plant / "dax.html").as_uri())
        seconds = []
        for number in range(saves):
            time.sleep(2)
            seconds.append(seconds_until_shown(page, add_an_order(plant, number)))
        before = count_runs(plant)
        for number in range(saves, saves + 5):
            time.sleep(0.5)
            last = add_an_order(plant, number)
        seconds_until_shown(page, last)
        time.sleep(4)
        if picture:
            page.screenshot(path=picture)
    print("| saves | first (s) | median (s) | slowest (s) | runs after a burst of 5 |\n|--:|--:|--:|--:|--:|")
    print(
        f"| {saves} | {seconds[0]:.1f} | {median(seconds):.1f} | {max(seconds):.1f} | "
        f"{count_runs(plant) - before} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loads", type=int, default=120, help="in all")
    parser.add_argument("--days", type=int, default=1)
    parser.add_argument("--saves", type=int, default=5)
    parser.add_argument("--no-steady", action="store_true")
    parser.add_argument("--picture", type=Path, help="save the last page as this PNG")
    args = parser.parse_args()
    with planned_plant(args.loads, args.days, steady=not args.no_steady) as plant:
        measure(plant, args.saves, args.picture)


if __name__ == "__main__":
    main()
