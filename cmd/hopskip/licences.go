package main

import (
	_ "embed" // for the credits
	"io"

	"github.com/spf13/cobra"
)

// credits is written by "go run ./cmd/internal/release -licences".
//
//go:embed credits.txt
var credits string

func licencesCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "licences",
		Aliases:           []string{"licenses"},
		Short:             "Print the licences of the work that hopskip contains",
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), credits)
			return err
		},
	}
}
