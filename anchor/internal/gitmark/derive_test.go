package gitmark

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/txscript/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const (
	oddTrail     = "odd-start.txo.json"
	keylessTrail = "odd-start-keyless.blocktrails.json"
)

var vectors = map[string]Form{
	"even-start.txo.json":   HashedHex,
	oddTrail:                HashedHex,
	keylessTrail:            HashedHex,
	"raw-bytes.txo.json":    RawBytes,
	"plain-scalar.txo.json": PlainScalar,
}

func text(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func parse(t *testing.T, text string) Trail {
	t.Helper()
	trail, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return trail
}

func secret(n uint32) *btcec.PrivateKey {
	return btcec.PrivKeyFromScalar(new(btcec.ModNScalar).SetInt(n))
}

func TestVectors(t *testing.T) {
	for name, form := range vectors {
		trail := parse(t, text(t, name))
		for _, evidence := range []Evidence{nil, trail.Rebuilds} {
			if chain, err := trail.Derive(evidence); err != nil || chain.Form != form || len(chain.Keys) != 4 {
				t.Errorf("%s: form %q, %d keys, %v; want %q", name, chain.Form, len(chain.Keys), err, form)
			}
		}
	}
}

func TestAnyChangedCommitNamesItsMark(t *testing.T) {
	for name := range vectors {
		for i, want := range []string{"mark 1 ", "mark 2 ", "mark 3 "} {
			trail := parse(t, text(t, name))
			trail.Marks[i].Commit[19] ^= 1
			var evidence Evidence
			if trail.ListedKeys() == 0 {
				evidence = trail.Rebuilds
			}
			_, err := trail.Derive(evidence)
			faulttest.Refused(t, err, want)
		}
	}
}

func TestOneTrailKeepsToOneForm(t *testing.T) {
	trail := parse(t, text(t, oddTrail))
	chain, _ := trail.Derive(nil)
	last, err := PlainScalar.Next(chain.Keys[2], *trail.Marks[2].Commit)
	if err != nil {
		t.Fatal(err)
	}
	trail.Marks[2].Key = new(KeyOf(last))
	_, err = trail.Derive(nil)
	faulttest.Refused(t, err, "mark 3 ")
}

func TestDegenerateTweaks(t *testing.T) {
	if _, err := PlainScalar.Next(secret(6).PubKey(), git.ID{}); err == nil {
		t.Error("a tweak of zero was accepted")
	}
	if _, err := PlainScalar.Next(negated(secret(6)).PubKey(), git.ID{19: 6}); err == nil {
		t.Error("the point at infinity was accepted")
	}
}

func TestShapes(t *testing.T) {
	for want, change := range map[string]func(*Trail){
		"no valid starting key":  func(t *Trail) { t.Start.Key = &OutputKey{31: 5} }, // 5 is no point's x
		"mark 2 names no commit": func(t *Trail) { t.Marks[1].Commit = nil },
		"mark 3 is on mainnet":   func(t *Trail) { t.Marks[2].Network = "mainnet" },
		"mark 2 repeats":         func(t *Trail) { t.Marks[1].OutPoint = t.Start.OutPoint },
		"mark 3 repeats":         func(t *Trail) { t.Marks[2].TopUps = append(t.Marks[2].TopUps, t.Start.OutPoint) },
		"pubkeyBase is not":      func(t *Trail) { t.Base = secret(7).PubKey() },
	} {
		trail := parse(t, text(t, oddTrail))
		change(&trail)
		faulttest.Refused(t, trail.CheckShape(), want)
	}
}

func TestSpendReproducesTheVector(t *testing.T) {
	want := parse(t, text(t, oddTrail))
	for n, wantMark := range want.Marks {
		trail := want.Prefix(n)
		tip, _ := trail.Tip()
		key := faulttest.Must(trail.Keyring(secret(6), *tip.Key))[*tip.Key]
		if _, mark, err := Spend([]Coin{{tip, key}}, *wantMark.Commit, 2.7); err != nil || mark.String() != wantMark.String() {
			t.Errorf("mark %d is %s, %v; want %s", n+1, mark, err, wantMark)
		}
	}
}

func TestEveryMarkCanBeSpent(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	trail := Trail{Start: &Output{Network: "regtest", Amount: 10_000, Key: new(KeyOf(secret(6).PubKey()))}}
	parities := map[byte]int{}
	for range 16 {
		var commit git.ID
		_, _ = random.Read(commit[:])
		tip, _ := trail.Tip()
		key := faulttest.Must(trail.Keyring(secret(6), *tip.Key))[*tip.Key]
		parities[key.PubKey().SerializeCompressed()[0]]++
		tx, mark, err := Spend([]Coin{{tip, key}}, commit, 1)
		if err != nil {
			t.Fatal(err)
		}
		spent := txscript.NewCannedPrevOutputFetcher(tip.Key.Script(), tip.Amount)
		vm, err := txscript.NewEngine(tip.Key.Script(), tx, 0, txscript.StandardVerifyFlags, nil, txscript.NewTxSigHashes(tx, spent), tip.Amount, spent)
		if err != nil || vm.Execute() != nil {
			t.Fatalf("the script engine refuses mark %d: %v", len(trail.Marks)+1, err)
		}
		if size := VirtualSize(tx); size != SpendSize {
			t.Fatalf("a mark has %d virtual bytes, want %d", size, SpendSize)
		}
		trail = trail.With(mark)
	}
	if len(parities) != 2 {
		t.Errorf("spent keys by parity: %v, want both", parities)
	}
}

func TestSpendLeavesNoDust(t *testing.T) {
	coins := func(amount int64) []Coin { return []Coin{{Output{Amount: amount}, secret(6)}} }
	if _, _, err := Spend(coins(SpendSize+330), git.ID{}, 1); err != nil {
		t.Error(err)
	}
	_, _, err := Spend(coins(SpendSize+329), git.ID{}, 1)
	faulttest.Refused(t, err, "holds 440 sat")
	_, err = Close(coins(600), []byte{txscript.OP_DUP}, 1)
	faulttest.Refused(t, err, "less than the 546")
}

func TestKeyring(t *testing.T) {
	odd := parse(t, text(t, oddTrail))
	tipKey := *odd.Marks[2].Key
	for name, c := range map[string]struct {
		trail Trail
		owner *btcec.PrivateKey
	}{
		"the key negated":         {odd, negated(secret(6))},
		"no keys listed":          {parse(t, text(t, keylessTrail)), secret(6)},
		"a start that was marked": {Trail{Start: &odd.Marks[0], Marks: odd.Marks[1:]}, secret(6)},
	} {
		if keys, err := c.trail.Keyring(c.owner, tipKey); err != nil || KeyOf(keys[tipKey].PubKey()) != tipKey {
			t.Errorf("%s: did not give the tip's key: %v", name, err)
		}
	}
	_, err := odd.Keyring(secret(7), tipKey)
	faulttest.Refused(t, err, "did not start the trail")
	_, err = odd.Prefix(0).Keyring(secret(6), tipKey) // the chain has another key there
	faulttest.Refused(t, err, "did not start the trail")

	raw := parse(t, text(t, "raw-bytes.txo.json"))
	_, err = raw.Keyring(secret(6), *raw.Marks[2].Key)
	faulttest.Refused(t, err, "earlier raw-bytes form")
}
