// Package units is a module that only the go.mod of radio knows where to find.
package units

// Label asks a value for a method that no built-in package knows.
func Label(x any) string {
	if x, ok := x.(interface{ Unit() string }); ok {
		return x.Unit()
	}
	return "no unit"
}
