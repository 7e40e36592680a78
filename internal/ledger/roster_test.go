package ledger

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// Each roster on the way is kept and asked at the end, so that a later one
// that wrote into it would show.
func TestARosterAgreesWithAPlainList(t *testing.T) {
	type member = strictjson.Member[int64]
	type version struct {
		roster Accounts
		list   []member
	}
	random := rand.New(rand.NewPCG(1, 2))
	versions := []version{{}}
	for i := range 3 * MaxEntries {
		from := versions[len(versions)-1-min(random.IntN(20)/19, len(versions)-1)]
		m := member{Name: fmt.Sprint("Name", i), Value: random.Int64N(2000)}
		if i > 2*MaxEntries && i%10 == 0 {
			m.Name = fmt.Sprint("NAME", random.IntN(i))
		}
		list := slices.Clone(from.list)
		if at := slices.IndexFunc(list, func(o member) bool { return strings.EqualFold(o.Name, m.Name) }); at >= 0 {
			list[at].Value = m.Value
		} else {
			list = append(list, m)
		}
		versions = append(versions, version{from.roster.With(m.Name, m.Value), list})
	}
	for i, v := range versions {
		var all []member
		for name, id := range v.roster.All() {
			all = append(all, member{Name: name, Value: id})
		}
		if !slices.Equal(all, v.list) || v.roster.Len() != len(all) || v.roster.Has(fmt.Sprint("name", i)) {
			t.Fatalf("version %d lists %v, want %v", i, all, v.list)
		}
		if i%100 < 2 && !bytes.Equal(FormatAccounts(v.roster), strictjson.Marshal(strictjson.Object[int64](v.list))) {
			t.Fatalf("version %d is written as %s", i, FormatAccounts(v.roster))
		}
		for range min(len(all), 10) {
			m := all[random.IntN(len(all))]
			first := all[slices.IndexFunc(all, func(o member) bool { return o.Value == m.Value })]
			id, _ := v.roster.Get(strings.ToLower(m.Name))
			if name, _ := v.roster.NameOf(m.Value); id != m.Value || name != first.Name || v.roster.Spelling(strings.ToUpper(m.Name)) != m.Name {
				t.Fatalf("version %d gives %d and %q for %v", i, id, name, m)
			}
		}
	}
}

func TestAListFitsToItsLastByte(t *testing.T) {
	fitsToLastByte(t, txbody.PublicKey{}, keyWidth, FormatKeys)
	fitsToLastByte(t, int64(math.MaxInt64), idWidth, FormatAccounts)
	fitsToLastByte(t, int64(7), idWidth, FormatAccounts)
}

func fitsToLastByte[T comparable](t *testing.T, value T, width int, format func(Roster[T]) []byte) {
	r := newRoster[T](0)
	for i := range 5000 {
		r.add(fmt.Sprint("name", i), value)
	}
	room := MaxListSize - len(format(r.With("x", value))) + 1
	for over, want := range []bool{true, false} {
		if got := r.With(strings.Repeat("x", room+over), value).fits(width, format); got != want {
			t.Errorf("with %v and %d bytes too many, it fits: %v", value, over, got)
		}
	}
}
