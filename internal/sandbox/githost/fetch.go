package githost

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/go-git/go-git/v5/plumbing/format/pktline"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
)

// The services of the smart HTTP protocol.
const (
	FetchService = "git-upload-pack"
	PushService  = "git-receive-pack"
)

// capabilities is the opening of protocol version 2. It names no ref, so it is
// the same for every repository, and keeping it spares each fetch a process.
var capabilities atomic.Pointer[[]byte]

// Advertise returns the answer to "GET info/refs" for a service. The protocol is
// the request's Git-Protocol header.
func (r *Repo) Advertise(ctx context.Context, service, protocol string) ([]byte, error) {
	var out bytes.Buffer
	modern := service == FetchService && isVersion2(protocol)
	if known := capabilities.Load(); modern && known != nil {
		return *known, nil
	}
	if !modern {
		if err := writeLines(&out, "# service="+service+"\n"); err != nil {
			return nil, err
		}
	}
	var err error
	if service == PushService {
		err = r.advertisePush(&out)
	} else {
		err = r.uploadPack(ctx, &out, nil, protocol, "--advertise-refs")
	}
	if modern && err == nil {
		capabilities.Store(new(out.Bytes()))
	}
	return out.Bytes(), err
}

// UploadPack answers one request of a fetch. As on GitHub, a client may ask for
// a partial clone, and for any commit of the network by its id.
func (r *Repo) UploadPack(ctx context.Context, w io.Writer, request io.Reader, protocol string) error {
	return r.uploadPack(ctx, w, request, protocol)
}

func (r *Repo) uploadPack(ctx context.Context, w io.Writer, request io.Reader, protocol string, flags ...string) error {
	cmd := git(ctx, r.dir, slices.Concat([]string{
		"-c", "uploadpack.allowFilter=true", "-c", "uploadpack.allowAnySHA1InWant=true", "-c", "pack.compression=1",
		"upload-pack", "--strict", "--stateless-rpc",
	}, flags, []string{r.dir})...)
	if isVersion2(protocol) {
		cmd.Env = append(cmd.Env, "GIT_PROTOCOL=version=2")
	}
	cmd.Stdin, cmd.Stdout = request, w
	return run(cmd)
}

func isVersion2(protocol string) bool {
	return slices.Contains(strings.Split(protocol, ":"), "version=2")
}

// writeLines writes lines in git's framing, and then a flush.
func writeLines(w io.Writer, lines ...string) error {
	encoder := pktline.NewEncoder(w)
	if err := encoder.EncodeString(lines...); err != nil {
		return err
	}
	return encoder.Flush()
}

// git prepares a command in a bare repository of the forge's.
func git(ctx context.Context, dir string, args ...string) *exec.Cmd {
	return gitdb.Command(gitdb.Isolate(ctx), ".", append([]string{"--git-dir", dir}, args...)...)
}

func run(cmd *exec.Cmd) error {
	var complaint strings.Builder
	cmd.Stderr = &complaint
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("git: %w: %s", err, strings.TrimSpace(complaint.String()))
	}
	return nil
}
