"""Executes the notebook on standard input, in the current folder, and writes it to standard output."""
import sys

import nbclient
import nbformat


def join_streams(outputs):
    """Where printed text is split into outputs depends on timing."""
    joined = []
    for output in outputs:
        if joined and output.output_type == joined[-1].output_type == "stream" and output.name == joined[-1].name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


notebook = nbformat.reads(sys.stdin.buffer.read().decode(), as_version=4)
client = nbclient.NotebookClient(notebook, allow_errors=True, record_timing=False, startup_timeout=240, iopub_timeout=240)
client.execute()
for cell in notebook.cells:
    if cell.cell_type == "code":
        cell.outputs = join_streams(cell.outputs)
nbformat.validate(notebook)
sys.stdout.buffer.write((nbformat.writes(notebook) + "\n").encode())
