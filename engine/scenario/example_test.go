package scenario_test

import (
	"fmt"
	"log"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/scenario"
)

func ExampleParse() {
	const sheet = "Name;Interval (ms);Owner\nmouse;7,5;IT\nwatch;30;Sales\n"
	file, err := scenario.Parse("devices.csv", []byte(sheet), scenario.CSV)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Scenario.Networks[0].Interval)
	fmt.Println(file.Notices[0])
	// Output:
	// 7.5ms
	// devices.csv:1 (row 1): the column "Owner" is passed over
}

func ExampleFile_Locate() {
	const text = `networks:
  - name: mouse
    interval: 500us
`
	file, err := scenario.Parse("desk.yaml", []byte(text), scenario.YAML)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Locate(file.Scenario.Validate()))
	// Output:
	// desk.yaml:3: network "mouse": interval: an event of 742us is longer than its interval of 500us
}

func ExampleMarshal() {
	s := engine.Scenario{Duration: engine.Minutes(10), Networks: []engine.Network{
		{Name: "phone", Count: 40, Protocol: engine.BLE, Interval: engine.Ms(7.5), IntervalMax: engine.Ms(100)},
	}}
	text, err := scenario.Marshal(s, scenario.YAML)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(string(text))
	// Output:
	// format: 2
	// duration: 10m
	// networks:
	//   - {name: phone, count: 40, protocol: ble, interval: 7.5ms..100ms}
}
