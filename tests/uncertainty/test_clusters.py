"""Ensembles on real Dask clusters, all on loopback."""

import csv
import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import psutil
import pytest
from numerics.sites import days
from numerics.strips import OFFSET, RESISTANCE, strip, strip_flow

from barrier_gui.cli import main
from barrier_gui.files.model_file import write_model
from barrier_gui.model import ModelError
from barrier_gui.runtime import Cancelled, Monitor
from barrier_gui.uncertainty.ensembles.design import drawn_design
from barrier_gui.uncertainty.ensembles.ensemble import run_ensemble

RUNS, PATIENCE = 120, 120  # the second is in seconds
LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def own_cluster(tmp_path):
    """A scheduler and two workers, started as the manual says: its address, and their ids."""
    with ExitStack() as stack:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process.pid

        found = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", found)
        options = "--scheduler-file", found, "--nthreads", "1", "--no-nanny"
        workers = [start("worker", *options, "--local-directory", tmp_path) for _ in range(2)]
        deadline = time.monotonic() + PATIENCE
        while not (found.exists() and found.read_text().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        yield json.loads(found.read_text())["address"], workers


def listening_hosts():
    everyone = psutil.Process(), *psutil.Process().children()
    sockets = [each for process in everyone for each in process.net_connections("tcp")]
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


def test_the_table_is_the_same_after_a_killed_worker_and_after_an_interruption(
    own_cluster, tmp_path, capsys
):
    from distributed import Client

    address, workers = own_cluster
    model = strip(RESISTANCE, OFFSET)
    design, killed = drawn_design(model, RUNS, 5), []
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, PATIENCE)

        def kill_a_busy_worker(share):
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if share > 0.1 and busy and not killed:
                killed.append(client.run(os.getpid, workers=busy[:1])[busy[0]])
                assert killed[0] in workers
                psutil.Process(killed[0]).kill()

        monitor = Monitor(on_progress=kill_a_busy_worker)
        assert not run_ensemble(design, tmp_path / "killed", address, monitor=monitor).failed
        assert killed and len(client.nthreads()) == 1

        # Now on one worker of our own, which is interrupted; the other cluster does the rest.
        shares, hosts, children = [0.0], set(), set(psutil.Process().children())

        def follow(share):
            shares.append(share)
            hosts.update(listening_hosts() if share else ())

        with pytest.raises(Cancelled):
            monitor = Monitor(on_progress=follow, is_cancelled=lambda: shares[-1] > 0.2)
            run_ensemble(design, tmp_path / "resumed", workers=1, monitor=monitor)
        assert hosts == {"127.0.0.1"} and set(psutil.Process().children()) == children
        kept = (tmp_path / "resumed" / "runs.csv").read_text().splitlines()
        assert len(kept) - 1 == round(shares[-1] * RUNS) < RUNS

        write_model(model, path := tmp_path / "model.json")
        words = "ensemble", path, "--runs", RUNS, "--seed", 5, "--out", tmp_path / "resumed"
        assert main([*map(str, words), "--scheduler", address]) == 0
    assert f"{RUNS} runs, drawn from the ranges" in capsys.readouterr().out

    tables = [(tmp_path / name / "runs.csv").read_text("utf-8") for name in ("killed", "resumed")]
    assert tables[0] == tables[1]
    rows = list(csv.DictReader(tables[0].splitlines()))
    assert [int(row["run"]) for row in rows] == list(range(1, RUNS + 1))
    resistance, outflow = (
        np.array([float(x[key]) for x in rows]) for key in ("parameter-1", "outflow-2")
    )
    assert outflow == pytest.approx(strip_flow(resistance / days(1)), rel=1e-7)


def test_a_server_that_says_nothing_is_no_scheduler(monkeypatch):
    monkeypatch.setattr("barrier_gui.uncertainty.ensembles.cluster._CONNECTING", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(ModelError, match="does not answer as a Dask scheduler"):
            run_ensemble(drawn_design(strip(RESISTANCE), 4, 0), scheduler=address)


def test_an_unreachable_scheduler_is_reported_before_dask_is_loaded(tmp_path):
    write_model(strip(RESISTANCE), path := tmp_path / "model.json")
    with socket.socket() as unused:  # bound, so that nothing else takes it, but not listening
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        words = ["ensemble", str(path), "--runs", "4", "--out", str(tmp_path / "out")]
        script = (
            "import sys; from barrier_gui.cli import main; "
            f"print(main({[*words, '--scheduler', address]}), 'dask' in sys.modules)"
        )
        ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout == "2 False\n"
    assert f"nothing answers at tcp://{address}" in ended.stderr
