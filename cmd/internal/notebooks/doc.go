// Package notebooks is the check of the notebooks in the top-level folder of that name. It has only tests.
//
// They build hopskip, execute every notebook with Jupyter, and compare what it shows with what is stored:
//
//	go test ./cmd/internal/notebooks
//	go test ./cmd/internal/notebooks -run Notebooks/paper -update
//
// notebooks/README.md lists the rules.
package notebooks
