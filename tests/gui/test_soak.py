import subprocess
import sys
from pathlib import Path


def test_a_short_soak():
    """In a process of its own, so that a crash of Qt is a failure of this test alone."""
    command = [sys.executable, "-m", "benchmarks.soak", "--actions", "300"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=1200, check=False
    )
    assert done.returncode == 0, done.stderr
    assert " 0 faults" in done.stdout
