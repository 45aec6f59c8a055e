package scenario

import (
	"strings"
	"testing"

	"github.com/hopskip-sim/hopskip/engine"
)

func TestSharedColumnsAgreeByValueAndNotBySpelling(t *testing.T) {
	f, err := Read("a.csv", strings.NewReader("interval,duration,capture_db,adjacent_channels\n30ms,1 min,9,yes\n40ms,60s,9.0,TRUE\n"))
	if err != nil || f.Scenario.Duration != engine.Minutes(1) || !f.Scenario.Radio.AdjacentChannels {
		t.Errorf("got %+v, %v", f, err)
	}
	for column, cells := range map[string][2]string{
		"duration": {"1 min", "61s"}, "seed": {"0", "1"}, "policy": {"first_come", "least_recent"}, "capture_db": {"0", "9"},
		"path_loss_exponent": {"2", "2.5"}, "summed_interference": {"no", "yes"}, "adjacent_channels": {"yes", "no"},
	} {
		_, err := Read("a.csv", strings.NewReader("interval,"+column+"\n30ms,"+cells[0]+"\n40ms,"+cells[1]))
		if err == nil || !strings.Contains(err.Error(), "holds for the whole scenario") {
			t.Errorf("%s: got %v", column, err)
		}
	}
}
