"""Run ``pip install`` with these arguments, and show each step in one line.

pip either says nothing for a minute, or prints hundreds of lines. Its whole output
is shown only if it fails.
"""

import re
import subprocess
import sys

STEPS = {
    r"Collecting ([\w.-]+)": "fetching {}",
    r"Processing .*?(\w+)-\d[^/\\]*\.whl": "fetching {}",
    r"Cythonizing .*?(\w+\.pyx)": "translating {} to C",
    r"building '.*?(\w+)' extension": "compiling {}",
    r"(No OpenMP was found.*)": "{}",
    r"Installing collected packages": "installing what was fetched",
}


def main() -> int:
    command = [sys.executable, "-u", "-m", "pip", "install", "--verbose"]
    command += ["--no-compile", "--disable-pip-version-check", *sys.argv[1:]]
    log, shown = [], set()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    ) as pip:
        for line in pip.stdout:
            log.append(line)
            for pattern, step in STEPS.items():
                for match in re.finditer(pattern, line):
                    text = step.format(*match.groups())
                    if text not in shown or not match.groups():
                        print(f"  {text}", flush=True)
                    shown.add(text)
    if pip.returncode:
        sys.stderr.writelines(log)
    return pip.returncode


if __name__ == "__main__":
    sys.exit(main())
