package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
)

// Files that other programs wrote are read in the tests of package table. Those here
// are old, damaged or hostile.

// read returns the values of each column in turn.
func read(data []byte) (values []string, err error) {
	source, err := container.Open(bytes.NewReader(data), container.Limits{Unpacked: 1 << 20})
	if err != nil {
		return nil, err
	}
	defer source.Close()
	f, err := Open(source)
	for i := 0; err == nil && i < len(f.Columns); i++ {
		if !f.Columns[i].List {
			err = f.Each(f.Columns[i:i+1], func(row [][]byte) error {
				values = append(values, string(row[0]))
				return nil
			})
		}
	}
	return values, err
}

// A table has one column of one page.
type table struct {
	kind      format.Type
	converted thrift.Null[deprecated.ConvertedType]
	optional  bool
	codec     format.CompressionCodec
	encoding  format.Encoding
	rows      int32
	page      string
	edit      func(*format.PageHeader)
}

func withFooter(body, footer []byte) []byte {
	return slices.Concat([]byte(magic),
		body, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(magic))
}

func (c table) bytes(t testing.TB) []byte {
	header := format.PageHeader{
		CompressedPageSize: int32(len(c.page)), UncompressedPageSize: int32(len(c.page)),
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: c.rows,
			Encoding: c.encoding, DefinitionLevelEncoding: format.RLE}),
	}
	if c.edit != nil {
		c.edit(&header)
	}
	column := format.SchemaElement{Name: "v",
		Type: thrift.New(c.kind), ConvertedType: c.converted, Scale: thrift.New[int32](2)}
	if c.optional {
		column.RepetitionType = thrift.New(format.Optional)
	}
	chunk := format.ColumnMetaData{Type: c.kind,
		Codec: c.codec, NumValues: int64(c.rows), DataPageOffset: int64(len(magic))}
	body, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	if err != nil {
		t.Fatal(err)
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &format.FileMetaData{
		Schema:    []format.SchemaElement{{NumChildren: thrift.New[int32](1)}, column},
		RowGroups: []format.RowGroup{{NumRows: int64(c.rows), Columns: []format.ColumnChunk{{MetaData: chunk}}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return withFooter(append(body, c.page...), footer)
}

const seven = "\x07\x00\x00\x00"

var tables = []struct {
	table
	want, message string
}{
	{table{kind: format.Int96,
		rows: 1, page: "\x00\xca\x9a\x3b\x00\x00\x00\x00\x8d\x3d\x25\x00"}, "1970-01-02 00:00:01", ""},
	{table{kind: format.Int32, converted: thrift.New(deprecated.Date), rows: 1, page: seven}, "1970-01-08", ""},
	{table{kind: format.Int32, converted: thrift.New(deprecated.Decimal), rows: 1, page: seven}, "0.07", ""},
	{table{kind: format.Int32, converted: thrift.New(deprecated.TimeMillis), rows: 1, page: seven}, "00:00:00.007", ""},
	{table{kind: format.Int32, optional: true, rows: 2, page: "\x02\x00\x00\x00\x03\x02" + seven}, "|7", ""},
	{table{kind: format.Int32, rows: 2, page: seven}, "", "does not hold"},
	{table{kind: format.Int32, optional: true, rows: 1, page: "\x00\x00\x00\x00" + seven}, "", "does not hold"},
	{table{kind: format.Int32, encoding: format.RLEDictionary, rows: 1, page: "\x01\x02\x00"}, "", "does not hold"},
	{table{kind: format.Int32, rows: 1, page: seven, edit: func(h *format.PageHeader) { h.CRC = 1 }}, "", "checksum"},
	{table{kind: format.Int32,
		rows: 1, page: seven + seven, edit: func(h *format.PageHeader) { h.DataPageHeader.V.NumValues++ }},
		"", "more values"},
	{table{kind: format.Int32, codec: format.LZO, rows: 1, page: seven}, "", "--convert"},
	// A few bytes that claim a billion nulls, a billion numbers, or a page of 2 GB.
	{table{kind: format.Int32,
		optional: true, rows: 1 << 30, page: "\x06\x00\x00\x00\x80\x80\x80\x80\x08\x00"}, "", "--max-unpacked"},
	{table{kind: format.Int64, encoding: format.DeltaBinaryPacked, rows: 1 << 30,
		page: "\x80\x80\x80\x80\x04\x01\x80\x80\x80\x80\x04\x00\x02\x00"}, "", "--max-unpacked"},
	{table{kind: format.Int32, codec: format.Zstd,
		rows: 1, page: seven, edit: func(h *format.PageHeader) { h.UncompressedPageSize = 1<<31 - 1 }},
		"", "--max-unpacked"},
}

func TestTables(t *testing.T) {
	for i, c := range tables {
		values, err := read(c.bytes(t))
		if err != nil && (c.message == "" || !strings.Contains(err.Error()+fault.Hint(err), c.message)) ||
			err == nil && (c.message != "" || strings.Join(values, "|") != c.want) {
			t.Errorf("table %d: got %.20q, %v", i, values[:min(len(values), 3)], err)
		}
	}
}

func TestHostileFooters(t *testing.T) {
	for footer, want := range map[string]string{
		"\x29\xfc\xff\xff\xff\xff\x07":                           "unexpected EOF",
		strings.Repeat("\x1c", 1<<20):                            "nests too deep",
		"\x49\xfc\x80\x80\x04" + strings.Repeat("\x00", 1<<16+1): "unpacks to more",
	} {
		if _, err := read(withFooter(nil, []byte(footer))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPackedNumbersOfEveryWidth(t *testing.T) {
	data := []byte(strings.Repeat("\x9d\xc7\x31\xfe\x58\xa2\x6b", 12))
	for width := range uint64(65) {
		p := packed{data: data, width: width}
		for i := range uint64(10) {
			var want uint64
			for bit := range width {
				at := i*width + bit
				want |= uint64(data[at/8]>>(at%8)&1) << bit
			}
			if got, ok := p.next(); got != want || !ok {
				t.Fatalf("number %d of width %d: got %x, want %x", i, width, got, want)
			}
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, c := range tables {
		f.Add(c.bytes(f))
	}
	paths, _ := filepath.Glob("../table/testdata/written/*.parquet")
	for _, path := range paths {
		if data, err := os.ReadFile(path); err == nil && len(data) < 4096 {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if values, _ := read(data); len(values) > 1<<20 {
			t.Errorf("%d values pass the limit", len(values))
		}
	})
}

// FuzzPage reaches the decoders of values, which a sound footer and header guard.
func FuzzPage(f *testing.F) {
	for _, c := range tables {
		f.Add(uint8(c.kind), uint8(c.encoding), uint8(c.converted.V), c.optional, c.page)
	}
	f.Add(uint8(format.ByteArray), uint8(format.DeltaByteArray), uint8(0), false,
		"\x08\x01\x02\x00\x02\x00\x08\x01\x02\x04\x01\x00abc")
	f.Fuzz(func(t *testing.T, kind, encoding, converted uint8, optional bool, page string) {
		c := table{kind: format.Type(kind % 8),
			encoding: format.Encoding(encoding % 10), optional: optional, rows: 20, page: page}
		c.converted = thrift.New(deprecated.ConvertedType(converted % 22))
		if values, err := read(c.bytes(t)); err == nil && len(values) != int(c.rows) {
			t.Errorf("got %d values", len(values))
		}
	})
}

// The library would refuse a key that has no value.
func TestKeyWithoutValue(t *testing.T) {
	data, err := os.ReadFile("../table/testdata/reported/kvnull-a.parquet")
	if err != nil {
		t.Fatal(err)
	}
	if values, err := read(data); err != nil || strings.Count(strings.Join(values, " "), "@") != 3 {
		t.Errorf("got %q, %v", values, err)
	}
}

// Under the default limit, a file of a few bytes may have many ordinary rows, and no more.
func TestCostOfRows(t *testing.T) {
	const tenMillion, scale = 10_000_000, 1000
	for _, c := range []struct {
		rows, size int
		distinct   bool
		passes     bool
	}{
		{tenMillion, 63, true, true},
		{tenMillion, 255, false, true},
		{20 * tenMillion, 0, false, true},
		{tenMillion, 255, true, false},
		{2 * tenMillion, 30, true, false},
		{tenMillion / 10, 1000, false, false},
	} {
		source, err := container.Open(strings.NewReader(magic), container.Limits{})
		if err == nil {
			_, err = source.Whole()
		}
		if err != nil {
			t.Fatal(err)
		}
		cost, row := cost{source: source}, [][]byte{make([]byte, c.size)}
		for range c.rows / scale {
			if c.distinct {
				row[0][0]++
			}
			if err := errors.Join(cost.spendPage(0, int64(4+c.size)), cost.spendRow(row)); err != nil {
				t.Fatal(err)
			}
		}
		if err := cost.spend((cost.spent + cost.ahead) * (scale - 1)); (err == nil) != c.passes {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

// The limits are a thousandth of the real ones.
func TestSurveyCountsDifferentRows(t *testing.T) {
	for _, c := range []struct {
		rows int32
		step byte
		want string
	}{
		{10_000, 2, ""},
		{15_000, 2, "take several times that"},
		{25_000, 2, "--max-unpacked"},
		{100_000, 0, ""},
	} {
		// Numbers of 19 digits, in one block that has no bits but its step.
		page := binary.AppendUvarint([]byte("\x80\x80\x40\x01"), uint64(c.rows))
		page = append(binary.AppendVarint(page, 1e18), c.step, 0)
		data := table{kind: format.Int64, encoding: format.DeltaBinaryPacked, rows: c.rows, page: string(page)}.bytes(t)
		source, err := container.Open(bytes.NewReader(data), container.Limits{})
		if err != nil {
			t.Fatal(err)
		}
		f, err := Open(source)
		if err != nil {
			t.Fatal(err)
		}
		var said string
		f.Warn = func(warning string) { said = warning }
		spent := f.cost.spent
		if err := f.survey(f.Columns, container.FreeUnpacked>>10, mostDifferent>>10); err != nil {
			said = fault.Hint(err) + err.Error()
		}
		if !strings.Contains(said, c.want) || (said == "") != (c.want == "") || f.cost.spent != spent {
			t.Errorf("%+v: got %q, and %d bytes are spent", c, said, f.cost.spent-spent)
		}
	}
}
