package store

import (
	"fmt"
	"math"
	"math/big"

	"github.com/parquet-go/parquet-go"
)

// mostDecimals is the scale of Arrow's widest decimals. DuckDB's have up to 38.
const mostDecimals = 76

// addDecimal adds a DECIMAL, which is stored as a whole number of units of 10^-scale.
// A float is the nearest one, and a whole number is exact or an error.
func (v *Vector) addDecimal(x *parquet.Value, scale int) error {
	var units big.Int
	switch x.Kind() {
	case parquet.Int32:
		units.SetInt64(int64(x.Int32()))
	case parquet.Int64:
		units.SetInt64(x.Int64())
	default: // big-endian, in two's complement
		bytes := x.ByteArray()
		if units.SetBytes(bytes); len(bytes) > 0 && bytes[0] >= 0x80 {
			units.Sub(&units, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
	}
	if v.Kind == Float && units.BitLen() <= 53 && scale <= 22 { // both are exact as floats
		v.Float(float64(units.Int64()) / math.Pow10(scale))
		return nil
	}
	number := new(big.Rat).SetFrac(&units, new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil))
	switch whole := number.Num(); {
	case v.Kind == Float:
		nearest, _ := number.Float64()
		v.Float(nearest)
	case number.IsInt() && v.Kind == Int && whole.IsInt64():
		v.Int(whole.Int64())
	case number.IsInt() && v.Kind == Uint && whole.IsUint64():
		v.Uint(whole.Uint64())
	default:
		return fmt.Errorf("%.100s is not %v in 64 bits", number.FloatString(scale), v.Kind)
	}
	return nil
}
