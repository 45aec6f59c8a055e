module example.com/units

go 1.26.0
