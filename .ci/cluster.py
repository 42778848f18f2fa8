"""Runs the tool under both families of MPI, and compares it with one process.

Usage: cluster.py CEM [CHECK...]
CEM is the tool's executable. The check `network` needs root, to make two network namespaces of its own.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import h5py
import meshio
import numpy
import tifffile

CEM = str(Path(sys.argv[1]).resolve())
PATIENCE = 300
TOLERANCE = 1e-6
AS_ROOT = ["--allow-run-as-root"] if os.geteuid() == 0 else []
LAUNCHERS = {
    "Open MPI": ["mpirun.openmpi", *AS_ROOT, "--oversubscribe", "--bind-to", "none"],
    "MPICH": ["mpirun.mpich"],
}

# Its layers divide evenly among no number of ranks that is tried, and contact lies on a side that the slabs cut.
VOLUME = f"""
source = "3*sin(5*x + 4*z) + 1"
kappa = {{ file = "medium.npy" }}
[boundary]
zmin = {{ dirichlet = 0 }}
xmax = {{ contact = "0.01*z" }}
zmax = {{ contact = -0.01, bound = "lower" }}
[method]
solver = "multigrid"
tolerance = {TOLERANCE}
"""
PLANE = """
cells = [50, 46]
source = "3*y - 2*x"
kappa = { pattern = "channels" }
[boundary]
ymax = { dirichlet = 0 }
ymin = { contact = 0 }
[method]
coarse = [7, 5]
eigenvectors = 3
layers = 2
"""
IN_TIME = ["--set=capacity=1", "--set=time={end=0.2, steps=4, frames=2, probes=[[0.5, 0.5]]}"]


def command(launcher, ranks, problem, out, *options):
    start = [*launcher, "-n", str(ranks)] if launcher else []
    return [*start, CEM, "run", problem, "--out", out, *options]


def run(launcher, ranks, problem, out, *options, code=0):
    done = subprocess.run(command(launcher, ranks, problem, out, *options), capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == code, f"exit {done.returncode}, not {code}:\n{done.stderr}"
    return done


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def assert_close(expected, actual, relative):
    assert numpy.array_equal(numpy.isnan(expected), numpy.isnan(actual))
    assert numpy.nanmax(abs(expected - actual)) <= relative * numpy.nanmax(abs(expected))


def assert_same_results(alone, shared, ranks, relative):
    one, many = summary(alone), summary(shared)
    assert many["ranks"] == ranks and many["converged"]
    assert all(one[key] == many[key] for key in ("voids", "unknowns", "active"))
    assert abs(one["energy_norm"] - many["energy_norm"]) <= relative * one["energy_norm"]
    assert (many["cycles"] or 0) <= 1.3 * (one["cycles"] or 0), (one["cycles"], many["cycles"])
    assert sorted(os.listdir(alone)) == sorted(os.listdir(shared))

    # The tolerance is on the energy norm, which bounds single values less tightly.
    pointwise = 100 * relative
    assert_close(numpy.load(f"{alone}/u.npy"), numpy.load(f"{shared}/u.npy"), pointwise)
    tables = [numpy.loadtxt(f"{folder}/contact.csv", delimiter=",", skiprows=1) for folder in (alone, shared)]
    assert_close(*tables, pointwise)
    meshes = [meshio.read(f"{folder}/solution.vtk") for folder in (alone, shared)]
    for name in meshes[0].point_data:
        assert_close(*(mesh.point_data[name] for mesh in meshes), pointwise)
    for name in meshes[0].cell_data:
        assert_close(*(mesh.cell_data[name][0] for mesh in meshes), pointwise)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file() and path.name != ".cem-lock"}


def agreement():
    for name, launcher in LAUNCHERS.items():
        for ranks in (1, 2, 3, 8) if name == "Open MPI" else (1, 2, 3):
            run(launcher, ranks, "volume.toml", "shared")
            assert_same_results("volume", "shared", ranks, 2 * TOLERANCE)
            print(f"{name}, {ranks} ranks: {summary('shared')['cycles']} cycles against {summary('volume')['cycles']}")
        for ranks in (1, 2, 3):
            run(launcher, ranks, "plane.toml", "shared")
            assert_same_results("plane", "shared", ranks, 1e-11)


def formats():
    """Each rank reads its own layers, also where the grid subdivides them and the file lies the other way up."""
    grey = numpy.digitize(numpy.load("medium.npy"), [0.5, 10]).astype("u1")
    grey.tofile("scan.raw")
    tifffile.imwrite("scan.tif", grey, photometric="minisblack")
    Path("slices").mkdir()
    for index, layer in enumerate(grey):
        tifffile.imwrite(f"slices/{index}.tif", layer)
    with h5py.File("scan.h5", "w") as file:
        file.create_dataset("scan", data=grey, chunks=(5, 8, 8), compression="gzip")
    tables = [
        'file="scan.raw", dtype="uint8", shape=[18,20,22], map="v^5"',
        'file="scan.tif", contrast=100',
        'file="slices", axes="-zyx", map="v*(1 + z)"',
        'file="scan.h5", crop=[[0,18],[0,20],[0,11]]',
    ]
    for table in tables:
        options = [f"--set=kappa={{{table}}}", "--set=cells=[18,20,44]"]
        run(None, 1, "volume.toml", "scan", *options)
        run(LAUNCHERS["Open MPI"], 3, "volume.toml", "shared", *options)
        assert_same_results("scan", "shared", 3, 2 * TOLERANCE)


def in_time():
    options = [*IN_TIME, "--set=method.solver=multigrid", "--set=method.tolerance=1e-6"]
    run(None, 1, "plane.toml", "time", *options)
    run(LAUNCHERS["Open MPI"], 2, "plane.toml", "time-shared", *options)
    assert_same_results("time", "time-shared", 2, 2 * TOLERANCE)
    folders = ("time", "time-shared")
    assert_close(*(numpy.loadtxt(f"{folder}/history.csv", delimiter=",", skiprows=1) for folder in folders), 1e-4)
    for frame in Path("time/frames").iterdir():
        shared = Path("time-shared/frames", frame.name)
        assert frame.stat().st_size == shared.stat().st_size
        if frame.suffix == ".npy":
            assert_close(numpy.load(frame), numpy.load(shared), 1e-4)


def study():
    vary = "--vary=method.layers=1,2,3"
    alone = run(None, 1, "plane.toml", "study", vary)
    shared = run(LAUNCHERS["MPICH"], 2, "plane.toml", "study-shared", vary)
    tables = [numpy.genfromtxt(f"{folder}/study.csv", delimiter=",", names=True) for folder in ("study", "study-shared")]
    for column in tables[0].dtype.names:
        assert "seconds" in column or numpy.array_equal(tables[0][column], tables[1][column], equal_nan=True), column
    assert summary("study-shared/run-3")["ranks"] == 1
    assert alone.stderr.count("warning: ") == shared.stderr.count("warning: ") > 0


def bad_input():
    before = contents("volume")
    medium = numpy.load("medium.npy")
    medium[-1, 3, 4] = -1
    numpy.save("negative.npy", medium)
    cases = {"--set=kappa.file=negative.npy": "error: kappa", "--set=source=log(0.9-z)": "error: source"}
    for launcher in LAUNCHERS.values():
        for setting, message in cases.items():
            said = run(launcher, 3, "volume.toml", "volume", setting, code=2).stderr
            assert said.count("error: ") == 1 and message in said, said
        thin = run(launcher, 3, "plane.toml", "volume", "--set=cells=[9,1]", "--set=method.solver=multigrid", code=2)
        assert "start fewer ranks" in thin.stderr
    assert contents("volume") == before


def descendants(pid):
    lists = Path(f"/proc/{pid}/task").glob("*/children")
    children = [int(child) for listing in lists for child in listing.read_text().split()]
    return children + [later for child in children for later in descendants(child)]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] != "Z"
    except OSError:
        return False


def wait_until(holds, what):
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, f"waited in vain until {what}"
        time.sleep(0.1)


def stopping():
    """Kills one rank of a long job, or stops the launcher: all must end, and leave the earlier results whole."""
    before = contents("plane")
    endless = ["--set=capacity=1", "--set=time={end=1, steps=1000000}", "--set=method.solver=multigrid"]
    for launcher in LAUNCHERS.values():
        for kills_rank in (True, False):
            shutil.rmtree("plane/.cem-staging", ignore_errors=True)
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            with subprocess.Popen(command(launcher, 2, "plane.toml", "plane", *endless), **quiet) as job:
                wait_until(lambda: job.poll() is not None or Path("plane/.cem-staging").exists(), "the job began")
                ranks = [pid for pid in descendants(job.pid) if Path(f"/proc/{pid}/exe").resolve() == Path(CEM)]
                assert len(ranks) == 2
                if kills_rank:
                    os.kill(ranks[1], signal.SIGKILL)
                else:
                    job.terminate()
                assert job.wait(PATIENCE) != 0
                wait_until(lambda: not any(map(is_running, ranks)), "every rank ended")
            assert contents("plane") == before


@contextmanager
def two_hosts():
    """Two network namespaces that are joined by a cable and by nothing else. Each is named after its address."""
    hosts = {address: f"cem-{os.getpid()}-{address}" for address in ("192.0.2.1", "192.0.2.2")}
    first, second = hosts.values()

    def ip(*arguments):
        subprocess.run(["ip", *arguments], check=True)

    try:
        for name in hosts.values():
            ip("netns", "add", name)
        ip("-n", first, "link", "add", "cable", "type", "veth", "peer", "name", "cable", "netns", second)
        for address, name in hosts.items():
            ip("-n", name, "address", "add", f"{address}/24", "dev", "cable")
            ip("-n", name, "link", "set", "cable", "up")
            ip("-n", name, "link", "set", "lo", "up")
        yield hosts
    finally:
        for name in hosts.values():
            subprocess.run(["ip", "netns", "delete", name], check=False)


def network():
    with two_hosts() as hosts:
        first = next(iter(hosts.values()))

        # Stands in for ssh. A host name of its own keeps Open MPI from taking the two for one machine.
        agent = Path("enter").resolve()
        agent.write_text(
            f'#!/bin/sh\nhost=$1\nshift\nexec ip netns exec "cem-{os.getpid()}-$host" unshare --uts sh -c "hostname second; $*"\n'
        )
        agent.chmod(0o755)
        settings = {"plm_rsh_agent": agent, "pml": "ob1", "btl": "tcp,self", "btl_tcp_if_include": "cable", "oob_tcp_if_include": "cable"}
        launcher = ["ip", "netns", "exec", first, *LAUNCHERS["Open MPI"], "--host", ",".join(hosts)]
        launcher += [word for name, value in settings.items() for word in ("--mca", name, str(value))]
        run(launcher, 2, "volume.toml", "shared")
        assert_same_results("volume", "shared", 2, 2 * TOLERANCE)
        link = subprocess.run(["ip", "-n", first, "-j", "-s", "link", "show", "cable"], capture_output=True, check=True)
        received = json.loads(link.stdout)[0]["stats64"]["rx"]["bytes"]
        layer = 8 * numpy.load("volume/u.npy")[0].size
        assert received > layer * summary("shared")["cycles"], f"only {received} bytes crossed the cable"


CHECKS = {check.__name__: check for check in (agreement, formats, in_time, study, bad_input, stopping, network)}

with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    z, y, x = numpy.mgrid[:22, :20, :18]
    pores = numpy.sin(0.9 * x + 0.3 * z) * numpy.cos(0.8 * y - 0.5 * z)
    numpy.save("medium.npy", numpy.select([pores > 0.5, pores < -0.6], [0.0, 1e3], 1.0))
    for name, text in {"volume": VOLUME, "plane": PLANE}.items():
        Path(f"{name}.toml").write_text(text)
        run(None, 1, f"{name}.toml", name)
    for name in sys.argv[2:] or CHECKS:
        started = time.monotonic()
        CHECKS[name]()
        print(f"{name}: passed in {time.monotonic() - started:.0f} s", flush=True)
