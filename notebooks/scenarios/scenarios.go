// Package scenarios holds the example scenarios that "hopskip examples" lists and the notebooks use.
package scenarios

import "embed"

// Files are the examples. The first line of each is a comment that says what it shows.
//
//go:embed *.yaml *.csv
var Files embed.FS
