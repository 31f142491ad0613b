"""Campaigns from Python: on threads, on processes and on Dask."""

import concurrent.futures
import multiprocessing
import shutil
import subprocess
import sys

import distributed
import numpy as np
import pandas
import pytest
from support import COUNTER, SATELLITE, command, counter_bundle, satellite_files, write

import smpw

RANDOM = {"/Sat/Battery.capacity": "normal(20, 3)", "/Sat/Computer.seed": "integers(1, 1000000)"}
MEASURE = ["min(/Sat/Battery.voltage)", "/Sat/Computer.measured_voltage", "/Sat/Computer.mode"]
GAINS = {"grid": {"Rig/Gain.gain": np.arange(20.0), "Rig/Gain.u": "linspace(1, 2, 2)"}, "measure": "Rig/Gain.y"}
PRODUCTS = [gain * u for gain in range(20) for u in (1, 2)]


def test_python_and_the_command_write_the_same_table(tmp_path):
    table = smpw.sweep(SATELLITE, "5min", random=RANDOM, samples=6, seed=3, measure=MEASURE, out=tmp_path / "a.csv")
    flags = [f"--random={path}={law}" for path, law in RANDOM.items()] + [f"--measure={path}" for path in MEASURE]
    line = ["sweep", SATELLITE, "--for=5min", "--samples=6", "--seed=3", *flags]
    assert command(*line) == (tmp_path / "a.csv").read_text()
    command(*line, "--out", tmp_path / "a.parquet")
    read = pandas.read_parquet(tmp_path / "a.parquet")
    assert list(read.columns) == table.columns
    assert all(read[name].tolist() == table[name].tolist() for name in table.columns[:-1])


def test_a_case_is_replayed_from_its_number(rig):
    rig.run("9s")
    design = {"random": {"Rig/Gain.u": "uniform(0, 1)"}, "samples": 9, "measure": ["Rig/Gain.y", "Rig/Counter"]}
    campaign = smpw.Campaign(COUNTER, "2s", restore=rig.store(), set={"Rig/Gain.offset": 1}, **design)
    table, sim = campaign.run(), campaign.simulation(7)
    sim.run("2s")
    assert sim.Rig.Gain.y == table["Rig/Gain.y"][7] == table["Rig/Gain.u"][7] + 1
    assert table["Rig/Counter.count"].tolist() == [12] * 9


def test_an_executor_resumes_what_an_interrupt_has_left(tmp_path):
    def interrupt(done, _):
        if done == 15:
            raise KeyboardInterrupt

    campaign, seen = smpw.Campaign(COUNTER, **GAINS), []
    with concurrent.futures.ThreadPoolExecutor(2) as threads, pytest.raises(KeyboardInterrupt):
        campaign.run(out=tmp_path / "a.csv", executor=threads, progress=interrupt)
    with concurrent.futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        table = campaign.run(out=tmp_path / "a.csv", executor=processes, progress=lambda done, _: seen.append(done))
    assert (seen[0], table["Rig/Gain.y"].tolist()) == (16, PRODUCTS)
    assert [file.name for file in tmp_path.iterdir()] == ["a.csv"]


def test_a_signed_bundle_is_swept_here_and_on_workers_without_its_files(tmp_path):
    bundle, expected = counter_bundle(tmp_path / "sent"), [product + 1 for product in PRODUCTS]
    own, other = bundle.with_name("own.pub"), bundle.with_name("other.pub")
    grid = ["--grid=Rig/Gain.gain=linspace(0,19,20)", "--grid=Rig/Gain.u=1,2", "--measure=Rig/Gain.y"]
    command("sweep", bundle, "--trust", own, *grid, "--out", tmp_path / "a.csv")
    assert pandas.read_csv(tmp_path / "a.csv")["/Rig/Gain.y"].tolist() == expected
    with pytest.raises(subprocess.CalledProcessError):
        command("sweep", bundle, "--trust", other, *grid)
    with pytest.raises(smpw.InputError, match="refused"):
        smpw.Scenario(bundle, trust=other)

    campaign = smpw.Campaign(smpw.Scenario(bundle, trust=own, confined=False), **GAINS)
    shutil.rmtree(bundle.parent)
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        table = campaign.run(executor=process)
    assert table["Rig/Gain.y"].tolist() == expected and list(table) == table.columns


@pytest.fixture
def cluster(tmp_path):
    """A scheduler, and two worker processes that no nanny starts again."""
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **loopback) as local:
        arguments = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address, "--no-nanny"]
        arguments += ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0", "--nthreads=1"]
        arguments += ["--death-timeout=120", f"--local-directory={tmp_path}"]
        workers = [subprocess.Popen([*arguments, f"--name={name}"], cwd=tmp_path) for name in range(2)]
        try:
            with distributed.Client(local) as client:
                client.wait_for_workers(2, timeout=120)
                yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_dask_gives_the_local_table_though_a_worker_is_killed(cluster, tmp_path):
    client, workers = cluster
    write(tmp_path / "satellite", satellite_files())
    campaign = smpw.Campaign(tmp_path / "satellite", "1min", random=RANDOM, samples=200, seed=1, measure=MEASURE)
    # The workers are to have nothing but what they are sent.
    shutil.rmtree(tmp_path / "satellite")
    unfinished = []

    def kill_midway(done, _):
        if done >= 60 and not unfinished:
            unfinished.append(client.processing())
            workers[0].kill()

    table = campaign.run(executor=client, progress=kill_midway)
    assert len(unfinished[0]) == 2 and any(unfinished[0].values())
    assert len(client.nthreads()) == 1
    assert table == campaign.run()
    assert table["status"].tolist() == ["ok"] * 200 and len(set(table[MEASURE[1]])) == 200


def test_a_dask_task_that_fails_for_good_leaves_the_other_cases_done(cluster, tmp_path, caplog):
    def spoil_case_7():
        from smpw import _executor, _native

        class Spoilt:
            def __init__(self, campaign):
                self.campaign = campaign

            def run_cases(self, cases):
                if 7 in cases:
                    raise MemoryError("case 7")
                return self.campaign.run_cases(cases)

        class Campaigns(dict):
            def __setitem__(self, key, campaign):
                super().__setitem__(key, Spoilt(campaign) if isinstance(campaign, _native.Campaign) else campaign)

        _executor._campaigns = Campaigns()

    client, _ = cluster
    client.run(spoil_case_7)
    # So many that a task has two cases.
    campaign = smpw.Campaign(COUNTER, "1s", grid={"Rig/Gain.u": range(520)}, measure="Rig/Gain.y")
    seen = []
    with pytest.raises(MemoryError, match="case 7"):
        campaign.run(out=tmp_path / "a.csv", executor=client, progress=lambda done, _: seen.append(done))
    assert seen[-1] == 519 and "the first being case 7" in caplog.text

    seen.clear()
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        table = campaign.run(out=tmp_path / "a.csv", executor=thread, progress=lambda done, _: seen.append(done))
    assert seen == [520, 520] and table["Rig/Gain.y"].tolist() == list(range(520))


def test_a_duration_that_every_case_shares_may_be_seconds():
    path = "Sat/Computer.safe_mode_time"
    assert smpw.sweep(SATELLITE, "1s", set={path: 10}, measure=path)[path].tolist() == [10]
