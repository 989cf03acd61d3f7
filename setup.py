import runpy
import sys
from glob import glob
from pathlib import Path

from setuptools import find_packages, setup

NAME = "cedop_planner"

# colcon fails on a package that declares python_requires.
if sys.version_info < (3, 10):  # noqa: UP036
    sys.exit(f"{NAME} needs Python 3.10 or later")

setup(
    name=NAME,
    version="0.1.0",
    description="Plans flyable, budgeted UAV paths over sensor fields.",
    license="Apache-2.0",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["*.css", "*.csv", "*.html", "*.js", "py.typed"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/config", glob("config/*.*")),
        (f"share/{NAME}/examples", glob("examples/*.*")),
        (f"share/{NAME}/launch", glob("launch/*.py")),
    ],
    install_requires=[
        "defusedxml",
        "matplotlib",
        "numba>=0.60,<0.69",
        "numpy",
        "pyproj",
        "python-calamine>=0.3",
        "PyYAML",
        "rich",
        "scipy",
        "shapely>=2",
        "transforms3d",
    ],
    extras_require={
        "gis": ["pyogrio>=0.8"],
        "px4": ["mavsdk>=4,<5", "pyulog"],
        "terrain": ["rasterio>=1.3"],
        "test": [
            "hypothesis",
            "import-linter>=2.5",
            "mypy",
            "ompl",
            "openpyxl",
            "playwright",
            "pymavlink",
            "pyogrio>=0.8",
            "pytest>=7",
            "rasterio>=1.3",
            "ruff",
            "types-PyYAML",
        ],
    },
    entry_points={
        "console_scripts": [
            "cedop = cedop_planner.cli.main:main",
            "field_node = cedop_planner.ros.executables:field_node",
            "planner_node = cedop_planner.ros.executables:planner_node",
            "px4_bridge = cedop_planner.ros.executables:px4_bridge",
            "simulator_node = cedop_planner.ros.executables:simulator_node",
        ],
    },
)

# Only colcon's builds name these commands.
if {"install_data", "symlink_data"} & set(sys.argv):
    script = Path(__file__).resolve().parent / "scripts" / "build_messages.py"
    runpy.run_path(str(script), run_name="__main__")
