package zk

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

func TestAProofShowsOnlyItsRing(t *testing.T) {
	w := newWorld(t)
	tags, size := map[Tag]bool{}, len(w.prove(0, "pay carol").Bytes())
	for key := range 3 {
		_, w.tally, w.evidence = w.gather(t, Keyring{}, w.statement.Heads...)
		file := w.prove(key, "pay carol").Bytes()
		p := must(ReadProof(bytes.NewReader(file)))
		verdict, err := (&Verifier{Statement: w.statement}).Verify(t.Context(), p)
		if err != nil || verdict.Ring != 3 || verdict.Message != "pay carol" {
			t.Fatalf("key %d: %+v, %v", key, verdict, err)
		}
		if len(file) != size || !bytes.Equal(p.Evidence, newWorld(t).evidence) {
			t.Errorf("the proof of key %d stands out by its length or its evidence", key)
		}
		tags[verdict.Tag] = true
	}
	if len(tags) != 3 {
		t.Errorf("three keys have %d tags", len(tags))
	}
}

func TestOneKeyHasOneTagForOneStatement(t *testing.T) {
	w := newWorld(t)
	tag := func(w world, message string) Tag {
		return must((&Verifier{Statement: w.statement, Tally: w.tally}).Verify(t.Context(), w.prove(0, message))).Tag
	}
	first := tag(w, "pay carol")
	if tag(w, "pay dave") != first {
		t.Error("a second claim has a tag of its own")
	}
	wider := newWorld(t)
	wider.tally.signed[public(9)] = 2
	if tag(wider, "pay carol") != first {
		t.Error("another ring, as another keyring gives, changes the tag")
	}
	scope, least, head := w, w, w
	scope.statement.Scope, least.statement.Min = "another", 1
	head.statement.Heads, head.tally, _ = w.gather(t, Keyring{}, w.Add(Payload("later", w.statement.Heads[0])))
	for name, other := range map[string]world{"scope": scope, "number": least, "head": head} {
		if tag(other, "pay carol") == first {
			t.Errorf("the tag links proofs for another %s", name)
		}
	}
}

func TestOneCommitTooFew(t *testing.T) {
	w := newWorld(t)
	_, err := Prove(w.statement, w.tally, Secret(3), "")
	requireRefusal(t, "an honest prover", err, "not signed enough")
	for name, change := range map[string]func(map[Key]int){
		"added to the ring":  func(signed map[Key]int) { signed[public(3)] = 2 },
		"in another's place": func(signed map[Key]int) { signed[public(3)], signed[public(0)] = 2, 1 },
	} {
		lying := newWorld(t)
		change(lying.tally.signed)
		_, err := (&Verifier{Statement: w.statement}).Verify(t.Context(), lying.prove(3, ""))
		requireRefusal(t, name, err, "signature")
	}
}

func TestAProofServesNoOtherStatement(t *testing.T) {
	m := Memory{}
	head := m.line("", 0, 1, 2, 0, 1, 2)
	heads, tally, evidence := m.gather(t, Keyring{}, head)
	w := world{m, Statement{heads, 2, "bounty"}, tally, evidence}
	later, _, laterEvidence := m.gather(t, Keyring{}, m.Add(Payload("later", head)))
	// Each of these has the same ring.
	for words, other := range map[string]world{
		"other heads":        {statement: Statement{later, 2, "bounty"}, evidence: laterEvidence},
		"at least 2 commits": {statement: Statement{heads, 1, "bounty"}, evidence: evidence},
		"another scope":      {statement: Statement{heads, 2, "Bounty"}, evidence: evidence},
	} {
		p := w.prove(0, "pay carol")
		_, err := (&Verifier{Statement: other.statement}).Verify(t.Context(), p)
		requireRefusal(t, "as it is", err, words)
		p.Statement, p.Evidence = other.statement, other.evidence
		_, err = (&Verifier{Statement: other.statement}).Verify(t.Context(), p)
		requireRefusal(t, "relabelled as "+words, err, "does not verify")
	}
	p := w.prove(0, "pay carol")
	p.Message = "pay mallory"
	_, err := (&Verifier{Statement: w.statement}).Verify(t.Context(), p)
	requireRefusal(t, "another payee", err, "does not verify")

	// JSON would show this message as another.
	p.Message = "pay \xff"
	p.Signature = must(ring(tally.Ring(2)).sign(Secret(0), w.statement.linkScope(), p.Message))
	_, err = (&Verifier{Statement: w.statement}).Verify(t.Context(), p)
	requireRefusal(t, "a message that is no text", err, "not UTF-8")
}

func TestAKeptTally(t *testing.T) {
	w := newWorld(t)
	bare, v := w.prove(1, ""), Verifier{Statement: w.statement}
	bare.Evidence = nil
	if _, err := v.Verify(t.Context(), bare); !errors.Is(err, ErrNoEvidence) || hint.IsRefused(err) {
		t.Errorf("with no tally: %v", err)
	}
	must(v.Verify(t.Context(), w.prove(0, "")))
	file := v.Tally.Bytes()
	v.Tally = must(ParseTally(file))
	must(v.Verify(t.Context(), bare))

	_, another, _ := w.gather(t, Keyring{}, w.Add(Payload("later", w.statement.Heads[0])))
	keyring := must(KeyringOf([]string{strings.Repeat("0", 16) + " " + Tag(public(0)).String()}))
	for words, v := range map[string]Verifier{
		"other heads":     {Statement: w.statement, Tally: another},
		"another keyring": {Statement: w.statement, Tally: v.Tally, Keyring: keyring},
	} {
		if _, err := v.Verify(t.Context(), bare); err == nil || hint.IsRefused(err) || !strings.Contains(err.Error(), words) {
			t.Errorf("a tally of %s: %v", words, err)
		}
	}
	for name, change := range map[string][2]string{
		"a key of mixed order":    {public(0).String(), Key(plusTorsion(public(0), 1)).String()},
		"a key's second spelling": {public(0).String(), public(1).String() + "="},
		"a later format":          {"tally 1", "tally 2"},
		"a count of none":         {`": 1`, `": 0`},
	} {
		if _, err := ParseTally(bytes.Replace(file, []byte(change[0]), []byte(change[1]), 1)); err == nil {
			t.Errorf("%s was taken", name)
		}
	}
}

func TestEveryByteOfAProofMatters(t *testing.T) {
	file := newWorld(t).prove(0, "pay carol").Bytes()
	for i := range file {
		flipped := slices.Clone(file)
		flipped[i] ^= 1 << (i % 8)
		for _, bad := range [][]byte{flipped, file[:i], append(slices.Clone(file), 0)} {
			if _, err := ReadProof(bytes.NewReader(bad)); !hint.IsRefused(err) {
				t.Fatalf("at byte %d: %v", i, err)
			}
		}
	}
	failing := io.MultiReader(bytes.NewReader(file[:100]), iotest.ErrReader(os.ErrPermission))
	if _, err := ReadProof(failing); !errors.Is(err, os.ErrPermission) || hint.IsRefused(err) {
		t.Errorf("a failed read gives %v", err)
	}
}

func TestStatementsHaveLimits(t *testing.T) {
	a, b := strings.Repeat("a", 40), strings.Repeat("b", 64)
	heads := must(ParseHeads(b, strings.ToUpper(a), a+"\r\n"))
	if !slices.Equal(heads, Heads{ID(a), ID(b)}) {
		t.Errorf("the heads are %v", heads)
	}
	for _, id := range []string{"", "main", a[:39], a[:12], a + "aa", a[:39] + "g"} {
		if _, err := ParseHeads(id); err == nil {
			t.Errorf("%q was taken for an id", id)
		}
	}
	var many Heads
	for i := range MaxHeads + 1 {
		many = append(many, ID(fmt.Sprintf("%040d", i)))
	}
	for i, s := range []Statement{
		{many, 1, "s"},
		{nil, 1, "s"}, {Heads{ID(b), ID(a)}, 1, "s"}, {Heads{ID(a), ID(a)}, 1, "s"}, {heads, 0, "s"}, {heads, MaxCommits + 1, "s"},
		{heads, 1, ""}, {heads, 1, "\xff"}, {heads, 1, strings.Repeat("s", MaxText+1)},
	} {
		if s.Check() == nil {
			t.Errorf("statement %d passes", i)
		}
	}
}

func TestSteps(t *testing.T) {
	tally := Tally{signed: map[Key]int{{1}: 1, {2}: 4, {3}: 4, {4}: 9}}
	if got, want := tally.Steps(), []Step{{1, 1, 4}, {2, 4, 3}, {5, 9, 1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
