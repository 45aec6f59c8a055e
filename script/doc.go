// Package script runs Go source without a Go toolchain. It is the one session
// behind "hopskip script", the REPL and the Jupyter kernel.
//
// A [Session] executes cells: any mix of imports, declarations and statements.
// Values last from cell to cell, and a cell that declares a name again
// redefines it. The product's packages and the common standard ones need no
// import. Cells run with the full rights of the process.
//
// The interpreter is yaegi, which miscomputes much ordinary Go. So a cell is
// first checked by go/types and then lowered to the small part of Go that yaegi
// gets right. What cannot be made right is refused or warned of.
package script
