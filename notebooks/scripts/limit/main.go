// Limit checks a scenario file against a limit on lost events, and fails if a
// link is over it. It suits a build server that guards a product's parameters.
//
//	hopskip script notebooks/scripts/limit/main.go -percent 2 notebooks/scenarios/desk.yaml
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
	"github.com/hopskip-sim/hopskip/engine/table"
)

func main() {
	log.SetFlags(0)
	percent := flag.Float64("percent", 2, "the most events that a link may lose")
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("name one scenario file")
	}

	s, err := scenario.Load(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), s, engine.Options{})
	if err != nil {
		log.Fatal(err)
	}
	slices.SortStableFunc(result.Networks, func(a, b engine.NetworkResult) int { return cmp.Compare(b.LossRate, a.LossRate) })

	verdicts := table.Table{
		Columns: []table.Column{{Name: "Link"}, {Name: "Events lost", Numeric: true}, {Name: "Verdict"}},
		Notes:   result.Notes,
	}
	status := 0
	for _, link := range result.Networks {
		verdict := "ok"
		if link.LossRate > *percent/100 {
			verdict, status = "over the limit", 1
		}
		verdicts.Rows = append(verdicts.Rows, []string{link.Name, table.Percent(link.LossRate), verdict})
	}
	fmt.Println(verdicts)
	os.Exit(status)
}
