"""Jupyter's own conformance suite, with a sample for each test so that none is skipped."""

import sys
import unittest

import jupyter_kernel_test


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "hopskip"
    language_name = "go"
    file_extension = ".go"

    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'fmt.Fprintln(os.Stderr, "careful")'
    code_generate_error = 'panic("on purpose")'
    code_page_something = "?engine.Run"
    code_inspect_sample = "engine.Run"
    code_clear_output = "display.Clear()"
    code_execute_result = [
        {"code": "6 * 7", "result": "42"},
        {"code": "engine.Ms(7.5)", "result": "7.5ms"},
        {"code": "[]struct{ Hop int }{{5}, {7}}", "mime": "text/html"},
    ]
    code_display_data = [
        {"code": 'display.HTML("<b>bold</b>")', "mime": "text/html"},
        {"code": 'display.Markdown("**bold**")', "mime": "text/markdown"},
    ]
    code_history_pattern = "6*7"
    supported_history_operations = ("tail", "range", "search")
    completion_samples = [{"text": "fmt.Sprint", "matches": {"Sprint", "Sprintf", "Sprintln"}}]
    complete_code_samples = ["1", "x := 1", "func f() {\n}", "engine.Run?"]
    incomplete_code_samples = ["func f() {", "x := []int{1,", "s := `raw"]
    invalid_code_samples = ["x := )"]


result = unittest.main(exit=False, verbosity=2).result
sys.exit(not result.wasSuccessful() or bool(result.skipped) or result.testsRun < 12)
