"""qtail as it is installed and packaged, used from outside the checkout."""

import os
import re
import shutil
from pathlib import Path

import pytest
from product import BUILD, ROOT, SANITIZED, call, table


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An install that has been moved since, as an unpacked tarball has."""
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def shell(script, prefix):
    path = f"{prefix / 'bin'}:{os.environ['PATH']}"
    return call("bash", "-euc", script, env=os.environ | {"PATH": path}).stdout


def check_main_job(prefix):
    call(prefix / "bin/qtail", "run", "paper", "--out", "out", "--no-report")
    assert len(table("out/summary.csv")) == 68
    assert str(prefix) in call(prefix / "bin/qtail", "plugins", "mlae").stdout
    assert str(BUILD) not in call("ldd", prefix / "bin/qtail").stdout


def test_the_install_runs_the_main_job_without_the_checkout(prefix):
    check_main_job(prefix)
    assert not [
        file
        for file in prefix.rglob("*")
        if file.is_symlink() and prefix not in file.resolve().parents
    ]


def test_the_public_headers_need_nothing_but_each_other(prefix):
    headers = list((prefix / "include").rglob("*.hpp"))
    included = {
        name for file in headers for name in re.findall(r'#include [<"](.*)[>"]', file.read_text())
    }
    assert [
        name for name in included if "." in name and not (prefix / "include" / name).exists()
    ] == []


def test_the_steps_in_contributing_work(prefix):
    steps = re.findall(
        r"```sh\n(qtail new .*?)```", (ROOT / "CONTRIBUTING.md").read_text(), re.DOTALL
    )[0]
    assert "passes 6 of 6" in shell(steps, prefix)
    assert len(Path("my-method/my-method.cpp").read_text().splitlines()) <= 45
    assert "my-method" in {row["estimator"] for row in table("my-method/results/summary.csv")}


@pytest.mark.parametrize("kind", ["oracle", "state-prep"])
def test_the_commands_that_new_prints_work(prefix, kind):
    printed = shell(f"qtail new {kind} own_one", prefix)
    shell("\n".join(line for line in printed.splitlines() if line.startswith("  ")), prefix)
    assert "own_one" in Path("own_one/results/problems.csv").read_text()


def test_the_library_example_builds_and_agrees_with_itself(prefix):
    call(
        "cmake",
        "-S",
        ROOT / "tests/library_example",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    call("cmake", "--build", "build")
    exact, estimated = (
        float(line.split()[1]) for line in call("build/library_example").stdout.splitlines()
    )
    assert estimated == pytest.approx(exact, rel=0.01)


@pytest.mark.skipif(
    SANITIZED or not shutil.which("dpkg-shlibdeps"), reason="needs a plain build and dpkg-dev"
)
@pytest.mark.parametrize("generator", ["DEB", "TGZ"])
def test_each_package_runs_the_main_job(generator):
    call(
        "cpack",
        "--config",
        BUILD / "CPackConfig.cmake",
        "-G",
        generator,
        "-B",
        os.path.abspath("packages"),
    )
    if generator == "DEB":
        (package,) = Path("packages").glob("*.deb")
        assert "libtbb" in call("dpkg-deb", "--field", package, "Depends").stdout
        call("dpkg-deb", "--extract", package, "root")
    else:
        shutil.unpack_archive(*Path("packages").glob("*.tar.gz"), "root")
    check_main_job(next(Path("root").resolve().glob("*/bin")).parent)


@pytest.mark.skipif(SANITIZED, reason="it would not use this build")
def test_fetch_content_from_a_git_url():
    shutil.copytree(ROOT, "upstream", ignore=shutil.ignore_patterns(".*", "build*", "out", "tests"))
    identity = "-c user.name=test -c user.email=test@example.invalid"
    call(
        "bash",
        "-euc",
        f"cd upstream && git init -qb main && git add . && git {identity} commit -qm test",
    )
    shutil.copy(ROOT / "plugins/templates/estimator.cpp", ".")
    url = Path("upstream").resolve().as_uri()
    Path("CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.22)
        project(user LANGUAGES CXX)
        include(FetchContent)
        FetchContent_Declare(qtail GIT_REPOSITORY {url} GIT_TAG main)
        FetchContent_MakeAvailable(qtail)
        qtail_add_plugin(my-plugin estimator.cpp)
        add_custom_target(check COMMAND qtail::cli check my-plugin --plugin-path .
                          DEPENDS my-plugin)""")
    call("cmake", "-S", ".", "-B", "build", "-G", "Ninja")
    if os.environ.get("QTAIL_SLOW_TESTS"):  # builds all of qtail again
        assert "passes 6 of 6" in call("cmake", "--build", "build", "--target", "check").stdout
    else:
        call("cmake", "--build", "build", "--target", "CMakeFiles/my-plugin.dir/estimator.cpp.o")
        assert "bin/qtail" in call("ninja", "-C", "build", "-t", "commands", "check").stdout
