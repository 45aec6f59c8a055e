package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopskip-sim/hopskip/export/capture"
)

func importCommand() *cobra.Command {
	var (
		common  commonFlags
		options capture.Options
		out     string
	)
	formats := []string{"yaml", "yml", "json", "csv", "tsv"}
	cmd := &cobra.Command{
		Use:   "import FILE...",
		Short: "Turn sniffer captures and HCI logs into a scenario",
		Long: `Import finds the links, advertisers and scanners in Bluetooth LE captures: pcap
and pcapng from the nRF Sniffer, Ubertooth and Sniffle, and HCI logs from Android
and btmon. - is standard input.

It prints what it found and what it had to leave open. With --out it writes the
scenario, in which comments say the same.`,
		Example: `  hopskip import watch.pcapng
  hopskip import watch.pcapng btsnoop_hci.log --out scenario.yaml`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError("name a capture file, or - for standard input")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkOutputs(args, output{"out", out, formats}); err != nil {
				return err
			}
			var found *capture.Findings
			err := untilInterrupted(cmd, func() (err error) {
				found, err = capture.Import(cmd.Context(), options, args...)
				return err
			})
			if err != nil {
				return err
			}
			for _, text := range found.Notices {
				notice(cmd, "%s", text)
			}
			if out != "" {
				err = found.Save(out)
			}
			if !common.json {
				found.Notices = nil // they have been shown
			}
			// The findings are printed even if they could not be saved.
			return errors.Join(err, printResult(cmd, found, common.json))
		},
	}
	common.add(cmd, "json")
	addOutput(cmd, &out, "out", "write the scenario to this .yaml, .json or .csv `file`", formats)
	cmd.Flags().BoolVar(&options.Identify, "identify", false, "name devices by their own names and addresses")
	return cmd
}
