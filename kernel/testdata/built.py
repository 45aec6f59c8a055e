"""Runs a notebook with the kernel of a hopskip that was built with ./radio."""

import os
import subprocess
import sys

import nbclient
import nbformat

subprocess.run([sys.argv[1], "kernel", "install", "--prefix", os.getcwd()], check=True)

CELLS = [
    ('import "example.com/radio/v2"\nradio.Mouse().Interval.Mul(2)', "15ms"),
    (
        "type dish struct{}\n"
        "func (dish) Gain(angles ...float64) float64 { return floats.Sum(angles) }\n"
        'func (dish) Unit() string { return "dBi" }\n'
        "radio.Describe(dish{})",
        "main.dish 3 dBi",
    ),
    ("type point struct{ X int }\nradio.Dump(point{4})", "package radio sees the structure of main.point"),
    ("radio.Dump(point{4})", "true {4}"),
    ("radio.Dump(dish{})", "false {}"),
    ('log.SetFlags(0)\nlog.Print("still the standard one")', "still the standard one"),
    ('import "example.com/radio/v2/log"\nlog.Fatal("this")', "survived this"),
]

notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code, _ in CELLS])
client = nbclient.NotebookClient(notebook, kernel_name="hopskip", timeout=60)
client.execute()
for cell, (code, want) in zip(notebook.cells, CELLS):
    got = "".join(out.get("text") or out["data"]["text/plain"] for out in cell.outputs)
    assert want in got, f"{code}\ngave {got!r}, want {want!r}"
