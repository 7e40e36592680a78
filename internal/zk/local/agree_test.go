package local

import (
	"maps"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

// verified counts, for each signer, the commits that `git verify-commit` accepts.
func (d *desk) verified(repo string) map[string]int {
	git, counts := "git -C "+repo+" -c gpg.ssh.allowedSignersFile="+d.path("signers"), map[string]int{}
	for line := range strings.Lines(d.run(git+" log", "--format=%H %GS %GF")) {
		fields := strings.Fields(line)
		if _, err := d.try("", "git", append(strings.Fields(git)[1:], "verify-commit", fields[0])...); err == nil {
			counts[fields[1]]++
			counts[fields[len(fields)-1]]++
		}
	}
	return counts
}

// requireProof proves all that a key signed, and checks the proof from its evidence.
func (d *desk) requireProof(name string, key Key, want int, heads zk.Heads, tally *zk.Tally, evidence []byte, keyring zk.Keyring) {
	d.Helper()
	if got := tally.Signed(key.Public); got != want || want == 0 {
		d.Fatalf("%s signed %d commits, and git says %d", name, got, want)
	}
	s := zk.Statement{Heads: heads, Min: want, Scope: "test"}
	p := must(zk.Prove(s, tally, must(key.Unlock(noQuestion)), ""))
	p.Evidence = evidence
	if _, err := (&zk.Verifier{Statement: s, Keyring: keyring}).Verify(d.Context(), p); err != nil {
		d.Errorf("%s: %v", name, err)
	}
}

// sign adds to HEAD a commit of the given text, which ssh-keygen signs with the options.
func (d *desk) sign(repo, header, rest, options string) {
	git := []string{"-C", repo}
	start := "tree " + d.run("git -C "+repo+" write-tree") + "\nparent " + d.run("git -C "+repo+" rev-parse HEAD") + "\n"
	signature := d.feed(start+rest, "ssh-keygen", strings.Fields("-q -Y sign "+options)...)
	headers, message, _ := strings.Cut(rest, "\n\n")
	commit := start + headers + "\n" + header + " " + strings.ReplaceAll(signature, "\n", "\n ") + "\n\n" + message
	d.run("git -C "+repo+" update-ref HEAD", d.feed(commit, "git", append(git, "hash-object", "-w", "-t", "commit", "--literally", "--stdin")...))
}

func TestSSHCountsAgreeWithGit(t *testing.T) {
	d := newDesk(t, "ssh-keygen")
	signers := ""
	for name, kind := range map[string]string{"ann": "ed25519", "bob": "ed25519", "cat": "ed25519", "ca": "ed25519", "rsa": "rsa -b 1024", "ec": "ecdsa"} {
		d.sshKey(name, "-t "+kind)
		signers += name + " " + d.read(name+".pub")
	}
	d.run("ssh-keygen -q -s ca -I cat -n cat cat.pub")
	d.write("signers", signers+"cat cert-authority "+d.read("ca.pub"))

	for format, header := range map[string]string{"sha1": "gpgsig", "sha256": "gpgsig-sha256"} {
		git := "git -C " + format + " "
		d.run("git init -q -b main --object-format=" + format + " " + format)
		for _, settings := range []string{"", d.by("ann"), d.by("rsa"), d.by("ec"), d.by("cat"), d.by("cat-cert.pub")} {
			d.commit(format, settings)
		}
		// Merging a signed tag puts the tag's signature in the header mergetag.
		d.run(git + "checkout -q -b side")
		d.commit(format, d.by("bob"))
		d.commit(format, d.by("bob"))
		d.run(git + d.by("cat") + " tag -m v1 v1")
		d.run(git + "checkout -q main")
		d.run(git + d.by("ann") + " merge -q --no-ff -m merge v1")
		if !strings.Contains(d.run(git+"cat-file commit HEAD"), "\nmergetag ") {
			t.Fatal("git wrote no mergetag")
		}
		const people = "author A <a@example.org> 1 +0000\ncommitter A <a@example.org> 1 +0000\n"
		d.sign(format, header, people+"encoding ISO-8859-1\n\ncaf\xe9\r\n\r\ngpgsig no header\n and no line end", "-n git -f ann")
		d.sign(format, header, people+"\nanother hash\n", "-n git -f ann -O hashalg=sha256")
		d.sign(format, header, people+"\n", "-n git -f ann")
		d.sign(format, header, people+"\nanother purpose\n", "-n file -f bob")

		heads, tally, evidence := d.gather(format, "main", zk.Keyring{})
		kinds := map[zk.Kind]int{zk.Unsigned: 1, zk.SSHEd25519: 9, zk.SSHRSA: 1, zk.SSHOther: 1, zk.Invalid: 1}
		if !maps.Equal(tally.Census.Kinds, kinds) {
			t.Errorf("%s: the kinds are %v", format, tally.Census.Kinds)
		}
		want := d.verified(format)
		for _, name := range []string{"ann", "bob", "cat"} {
			d.requireProof(name, must(ReadKeys(d.path(name), answers()))[0], want[name], heads, tally, evidence, zk.Keyring{})
		}
	}
}

func TestOpenPGPCountsAgreeWithGit(t *testing.T) {
	d := newDesk(t, "gpg")
	for name, kind := range map[string]string{"ann": "ed25519", "bob": "ed25519", "rsa": "rsa1024"} {
		d.gpg("", "--quick-generate-key "+name+"@example.org "+kind+" sign never")
	}
	d.gpg("", "--quick-add-key "+d.fingerprints("ann@")[0]+" ed25519 sign")
	d.gpg("", "--quick-add-key "+d.fingerprints("ann@")[0]+" cv25519 encr")
	primary, subkey, bob := d.fingerprints("ann@")[0], d.fingerprints("ann@")[1], d.fingerprints("bob@")[0]
	d.write("text-mode", "#!/bin/sh\nexec gpg --textmode --digest-algo SHA512 \"$@\"\n")
	d.write("signers", "")
	d.run("git init -q r")
	for _, key := range []string{primary + "!", subkey, subkey, subkey + " -c gpg.program=" + d.path("text-mode"), bob, bob, "rsa@"} {
		d.commit("r", "-c commit.gpgSign -c user.signingKey="+key)
	}
	d.gpg("", "--export --output binary")
	d.gpg("", "--export --armor --output armoured")
	d.gpg("", "--export-secret-keys --output ann ann@")
	d.gpg("", "--export-secret-subkeys --armor --output subkeys ann@")
	d.gpg("", "--export-secret-keys --armor --output bob bob@")

	keyring, want := must(ReadKeyring(d.path("binary"))), d.verified("r")
	heads, tally, evidence := d.gather("r", "", must(ReadKeyring(d.path("armoured"))))
	if kinds := map[zk.Kind]int{zk.OpenPGPEd25519: 6, zk.OpenPGPRSA: 1}; !maps.Equal(tally.Census.Kinds, kinds) {
		t.Errorf("the kinds are %v", tally.Census.Kinds)
	}
	d.requireProof("the primary key", must(ReadKeys(d.path("ann"), answers()))[0], want[primary], heads, tally, evidence, keyring)
	for file, signer := range map[string]string{"ann": subkey, "subkeys": subkey, "bob": bob} {
		d.requireProof(file, must(Choose(must(ReadKeys(d.path(file), answers())), tally, 1)), want[signer], heads, tally, evidence, keyring)
	}

	_, without, _ := d.gather("r", "", zk.Keyring{})
	if _, err := Choose(must(ReadKeys(d.path("bob"), answers())), without, 1); !hint.IsRefused(err) || !strings.Contains(hint.Of(err), "6 commits signed with OpenPGP count for nobody") {
		t.Errorf("with no keyring: %v (hint: %s)", err, hint.Of(err))
	}

	// Gpg keeps a revocation ready, behind a colon.
	d.feed(strings.Replace(d.read("openpgp-revocs.d/"+bob+".rev"), ":-----BEGIN", "-----BEGIN", 1), "gpg", "--batch", "--import")
	d.gpg("", "--export --output binary")
	_, revoked, _ := d.gather("r", "", must(ReadKeyring(d.path("binary"))))
	if got := revoked.Signed(must(ReadKeys(d.path("bob"), answers()))[0].Public); got != d.verified("r")[bob] || got != 0 {
		t.Errorf("a revoked key counts %d", got)
	}

	d.gpg("", "--export-secret-keys --armor --output rsa rsa@")
	for file, words := range map[string]string{"rsa": "no OpenPGP key of the kind Ed25519", "armoured": "gpg-agent cannot"} {
		_, err := ReadKeys(d.path(file), answers())
		requireFailure(t, err, words)
	}
	_, err := ReadKeyring(d.path("pubring.kbx"))
	requireFailure(t, err, "gpg --export")
}
