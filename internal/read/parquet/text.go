package parquet

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
)

// A toText appends a decoded value in the form that it has in a workbook or in JSON.
// Strings need none.
type toText func(text, value []byte) []byte

// maxDigits is far more than any database keeps of a decimal.
const maxDigits = 1000

func textOf(c Column) (toText, error) {
	kind := c.element.Type.V
	integer := kind == format.Int32 || kind == format.Int64
	array := kind == format.ByteArray || kind == format.FixedLenByteArray
	switch t := logicalType(c.element).(type) {
	case nil, *format.NullType, *format.StringType, *format.EnumType, *format.JsonType:
		return physicalText(kind), nil
	case *format.IntType:
		if integer && !t.IsSigned {
			return func(text, value []byte) []byte { return strconv.AppendUint(text, littleEndian(value), 10) }, nil
		}
		return physicalText(kind), nil
	case *format.DecimalType:
		if (integer || array) && 0 <= t.Scale && t.Scale <= maxDigits {
			return decimal(int(t.Scale), array), nil
		}
	case *format.DateType:
		if kind == format.Int32 {
			return func(text, value []byte) []byte { return appendMoment(text, time.Unix(signed(value)*day, 0)) }, nil
		}
	case *format.TimestampType:
		if integer {
			return func(text, value []byte) []byte { return appendMoment(text, moment(value, t.Unit)) }, nil
		}
	case *format.TimeType:
		if integer {
			return func(text, value []byte) []byte { return moment(value, t.Unit).UTC().AppendFormat(text, clock) }, nil
		}
	case *format.UUIDType:
		if width(c.element) == 16 {
			return func(text, v []byte) []byte {
				return fmt.Appendf(text, "%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])
			}, nil
		}
	}
	return nil, unsupported(fmt.Sprintf("a type in the column %q", c.Name))
}

// logicalType returns what a column's values mean, in the newer of the two ways to say it.
func logicalType(e *format.SchemaElement) format.LogicalTypeValue {
	converted, ok := e.ConvertedType.Get()
	if e.LogicalType.Value != nil || !ok {
		return e.LogicalType.Value
	}
	millis, micros := format.TimeUnit{Value: new(format.MilliSeconds)}, format.TimeUnit{Value: new(format.MicroSeconds)}
	switch converted {
	case deprecated.Decimal:
		return &format.DecimalType{Scale: e.Scale.V}
	case deprecated.Date:
		return new(format.DateType)
	case deprecated.TimeMillis:
		return &format.TimeType{Unit: millis}
	case deprecated.TimeMicros:
		return &format.TimeType{Unit: micros}
	case deprecated.TimestampMillis:
		return &format.TimestampType{Unit: millis, IsAdjustedToUTC: true}
	case deprecated.TimestampMicros:
		return &format.TimestampType{Unit: micros, IsAdjustedToUTC: true}
	case deprecated.Uint8, deprecated.Uint16, deprecated.Uint32, deprecated.Uint64:
		return &format.IntType{IsSigned: false}
	case deprecated.Bson, deprecated.Interval: // neither has a form as text
		return new(format.BsonType)
	}
	return nil
}

// HasText reports whether the column's values can be read.
func (c Column) HasText() bool {
	_, err := textOf(c)
	return !c.List && err == nil
}

// InUTC reports whether the column holds moments, which are then written as a clock in UTC shows them.
func (c Column) InUTC() bool {
	if t, ok := logicalType(c.element).(*format.TimestampType); ok {
		return t.IsAdjustedToUTC
	}
	return c.element.Type.V == format.Int96
}

func physicalText(kind format.Type) toText {
	switch kind {
	case format.Boolean:
		return func(text, value []byte) []byte { return strconv.AppendBool(text, value[0] != 0) }
	case format.Int32, format.Int64:
		return func(text, value []byte) []byte { return strconv.AppendInt(text, signed(value), 10) }
	case format.Int96:
		return appendJulian
	case format.Float, format.Double:
		return appendFloat
	}
	return nil
}

// signed returns an integer of four or eight bytes.
func signed(value []byte) int64 {
	if len(value) == 4 {
		return int64(int32(binary.LittleEndian.Uint32(value)))
	}
	return int64(binary.LittleEndian.Uint64(value))
}

// appendFloat writes the fewest digits that give the number back. NaN stands for a
// missing value, and gives none.
func appendFloat(text, value []byte) []byte {
	v := math.Float64frombits(littleEndian(value))
	if len(value) == 4 {
		v = float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))
	}
	switch {
	case math.IsNaN(v):
		return text
	case math.IsInf(v, 1):
		return append(text, "Infinity"...)
	case math.IsInf(v, -1):
		return append(text, "-Infinity"...)
	case v == 0: // of either sign
		return append(text, '0')
	}
	return strconv.AppendFloat(text, v, 'f', -1, 8*len(value))
}

// decimal writes no zeros at the end of a fraction. In an array the number is big-endian.
func decimal(scale int, array bool) toText {
	var n, wrap big.Int
	return func(text, value []byte) []byte {
		switch {
		case !array:
			n.SetInt64(signed(value))
		case len(value) > maxDigits: // too long to convert in good time, and not text
			return append(text, 0xff)
		case len(value) > 0 && value[0] >= 0x80:
			n.Sub(n.SetBytes(value), wrap.Lsh(big.NewInt(1), uint(8*len(value))))
		default:
			n.SetBytes(value)
		}
		digits, negative := strings.CutPrefix(n.String(), "-")
		if negative {
			text = append(text, '-')
		}
		digits = strings.Repeat("0", max(scale+1-len(digits), 0)) + digits
		point := len(digits) - scale
		text = append(append(append(text, digits[:point]...), '.'), strings.TrimRight(digits[point:], "0")...)
		return bytes.TrimSuffix(text, []byte{'.'})
	}
}

const (
	day   = 24 * 60 * 60
	clock = "15:04:05.999999999"
)

func moment(value []byte, unit format.TimeUnit) time.Time {
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		return time.UnixMilli(signed(value))
	case *format.MicroSeconds:
		return time.UnixMicro(signed(value))
	}
	return time.Unix(0, signed(value))
}

// appendMoment writes midnight as the date alone, since many programs have no other kind of date.
func appendMoment(text []byte, t time.Time) []byte {
	if t.Unix()%day == 0 && t.Nanosecond() == 0 {
		return t.UTC().AppendFormat(text, time.DateOnly)
	}
	return t.UTC().AppendFormat(text, time.DateOnly+" "+clock)
}

// appendJulian reads the timestamps of Spark and Impala: nanoseconds, and a Julian day.
func appendJulian(text, value []byte) []byte {
	const unixEpoch = 2440588
	return appendMoment(text, time.Unix((signed(value[8:])-unixEpoch)*day, signed(value[:8])))
}
