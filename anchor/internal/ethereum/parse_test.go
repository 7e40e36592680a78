package ethereum

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/jsonobj"
)

// The explorer reads this format.
const list = `[
  {
    "network": "sepolia",
    "chain_id": 11155111,
    "contract": "0xaa00000000000000000000000000000000000000",
    "publisher": "0xbb00000000000000000000000000000000000000",
    "commit": "cc00000000000000000000000000000000000000",
    "root": "0xdd00000000000000000000000000000000000000000000000000000000000000",
    "tx": "0xee00000000000000000000000000000000000000000000000000000000000000",
    "block": 7
  }
]
`

func TestListFormat(t *testing.T) {
	record := Record{"sepolia", 11155111, Source{[20]byte{0xaa}, [20]byte{0xbb}}, [20]byte{0xcc}, [32]byte{0xdd}, [32]byte{0xee}, 7}
	moved := strings.Replace(list, `"block": 7`, "\"block\": 6,\n    \"note\": \"kept\"", 1)
	for before, want := range map[string]string{"[]": list, moved: strings.Replace(moved, ": 6", ": 7", 1)} {
		records := &Records{workTree: t.TempDir()}
		if err := records.parse([]byte(before)); err != nil || records.put(record) != nil {
			t.Fatal(err)
		}
		if got := faulttest.Must(os.ReadFile(filepath.Join(records.workTree, RecordsPath))); string(got) != want {
			t.Errorf("wrote:\n%s", got)
		}
	}
}

func TestLetterCaseIsFree(t *testing.T) {
	var plain, shouted Records
	err := errors.Join(plain.parse([]byte(list)), shouted.parse([]byte(strings.NewReplacer("sepolia", "Sepolia", "0xaa", "0XAA", "cc0", "CC0").Replace(list))))
	if err != nil || !slices.Equal(plain.All, shouted.All) {
		t.Errorf("read %v, %v; want %v", shouted.All, err, plain.All)
	}
}

func TestBadLists(t *testing.T) {
	for text, want := range map[string]string{
		"{}":     "unexpected JSON object",
		"[null]": "expected a JSON object",
		"[" + strings.Repeat("{},", MaxCheckpoints) + "{}]": "more than 10000",
		strings.Replace(list, `"root"`, `"Root"`, 1):        `entry 1: "root" is missing`,
		strings.Replace(list, `: 7`, `: null`, 1):           `"block" is missing`,
		strings.Replace(list, `: 7`, `: 7.5`, 1):            `"block": unexpected JSON number`,
		strings.Replace(list, `: 7`, `: 7, "block": 8`, 1):  `"block" is given twice`,
		strings.Replace(list, `"cc00`, `"cc`, 1):            "not a commit id",
		strings.Replace(list, `"0xaa00`, `"0xaa`, 1):        `"contract"`,
	} {
		faulttest.Failed(t, new(Records).parse([]byte(text)), want)
	}
}

func FuzzList(f *testing.F) {
	f.Add([]byte(list))
	f.Fuzz(func(t *testing.T, text []byte) {
		var first, second Records
		if first.parse(text) != nil {
			return
		}
		if err := second.parse(faulttest.Must(jsonobj.Format(first.objects))); err != nil || !slices.Equal(first.All, second.All) {
			t.Fatalf("read %v, then %v, %v", first.All, second.All, err)
		}
	})
}

func TestNetworks(t *testing.T) {
	for name, id := range map[string]uint64{"mainnet": 1, "dev": 1337, "8453": 8453} {
		if network, err := NetworkNamed(name); network.ChainID != id {
			t.Errorf("%s: %v, %v", name, network, err)
		}
	}
	for name, want := range map[string]string{"": "not a known", "0": "not a known", "1": "must be named", "01": "must be named"} {
		_, err := NetworkNamed(name)
		faulttest.Failed(t, err, want)
	}
}

func TestAddresses(t *testing.T) {
	const mixed = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed" // from EIP-55
	for _, text := range []string{mixed, strings.ToLower(mixed), strings.ToUpper(mixed), mixed[2:]} {
		if address, err := ParseAddress(text); address.Hex() != mixed {
			t.Errorf("%s: %s, %v", text, address, err)
		}
	}
	_, err := ParseAddress(strings.Replace(mixed, "6053", "6035", 1))
	faulttest.Failed(t, err, "checksum")
	_, err = ParseAddress(mixed[:41])
	faulttest.Failed(t, err, "40 hex digits")
}

func TestEther(t *testing.T) {
	for text, wei := range map[string]string{"0": "0", "10": "10000000000000000000", "0.02": "20000000000000000", "0.000000000000000001": "1"} {
		if got := faulttest.Must(ParseEther(text)); got.String() != wei || FormatEther(got) != text {
			t.Errorf("%s is %s wei, written %s", text, got, FormatEther(got))
		}
	}
	for _, text := range []string{"", "-1", "0,5", "1e3", "0.0000000000000000001"} {
		_, err := ParseEther(text)
		faulttest.Failed(t, err, "not an amount")
	}
}
