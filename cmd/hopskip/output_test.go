package main

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestPrintingGivesWayToAnInterrupt(t *testing.T) {
	for _, asJSON := range []bool{false, true} {
		pager, out := io.Pipe()
		ctx, interrupt := context.WithCancel(t.Context())
		go func() {
			_, _ = pager.Read(make([]byte, 1)) // and no more
			interrupt()
		}()
		cmd := new(cobra.Command)
		cmd.SetContext(ctx)
		cmd.SetOut(out)
		if err := printResult(cmd, engine.Ms(7.5), asJSON); !errors.Is(err, context.Canceled) {
			t.Errorf("with JSON %v: got %v", asJSON, err)
		}
		_ = pager.Close()
	}
}
