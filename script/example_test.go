package script_test

import (
	"context"
	"fmt"
	"os"

	"github.com/hopskip-sim/hopskip/script"
)

func ExampleSession_Execute() {
	session := script.New()
	defer session.Close()
	for _, code := range []string{
		"interval := engine.Ms(7.5)",
		"interval := undefined",
		"interval.Mul(4)",
	} {
		result, err := session.Execute(context.Background(), script.Cell{Code: code, Stdout: os.Stdout})
		if err != nil {
			fmt.Println(err)
		} else if result.Value != nil {
			fmt.Println(result.Value.Text)
		}
	}
	// Output:
	// cell 2:1:13: compile error: undefined: undefined
	// 30ms
}
