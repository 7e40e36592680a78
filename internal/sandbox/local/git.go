package local

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

const (
	maxPush         = 2 << 30 // as on GitHub
	maxFetchRequest = 64 << 20
)

// A gitDenial turns a git client away.
type gitDenial struct {
	status  int
	message string
}

func (d *gitDenial) Error() string { return d.message }
func (d *gitDenial) Unwrap() error { return forge.ErrRefused }

func (d *gitDenial) write(w http.ResponseWriter) {
	if d.status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Basic realm="local forge"`)
	}
	http.Error(w, d.message, d.status)
}

func (f *Forge) authorize(token, repo string, n need) (caller, *repository, *gitDenial) {
	f.mu.Lock()
	defer f.mu.Unlock()
	who, r := f.caller(token), f.repos[strings.ToLower(repo)]
	switch {
	case !who.badToken && who.sees(r) && who.meets(n, r):
		return who, r, nil
	case who.account == nil:
		return who, nil, &gitDenial{http.StatusUnauthorized, "Invalid username or token."}
	case !who.sees(r):
		return who, nil, &gitDenial{http.StatusNotFound, "Repository not found."}
	}
	return who, nil, &gitDenial{http.StatusForbidden, "Permission to " + r.fullName() + ".git denied to " + who.account.Login + "."}
}

// admit authorizes a request for a service. It answers and returns nil if the
// caller may not use it.
func (f *Forge) admit(w http.ResponseWriter, req *http.Request, service string) (caller, *repository) {
	n := reads(contents)
	if service == githost.PushService {
		n = writes(writer, contents)
	}
	who, r, denied := f.authorize(tokenOf(req), repositoryOf(req), n)
	if denied != nil {
		denied.write(w)
	}
	w.Header().Set("Cache-Control", "no-cache")
	return who, r
}

func (f *Forge) serveRefs(w http.ResponseWriter, req *http.Request) {
	service := req.URL.Query().Get("service")
	if service != githost.FetchService && service != githost.PushService {
		http.Error(w, "Only git's smart protocol is served; upgrade git.", http.StatusForbidden)
		return
	}
	_, r := f.admit(w, req, service)
	if r == nil {
		return
	}
	if service == githost.FetchService {
		interruption := f.begin(tokenOf(req), Request{Operation: OpFetch, Repository: repositoryOf(req)})
		if interruption != nil {
			interruption.Answer(w, f.Now())
			return
		}
	}
	refs, err := r.git.Advertise(req.Context(), service, req.Header.Get("Git-Protocol"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/x-"+service+"-advertisement")
	send(w, http.StatusOK, refs)
}

func (f *Forge) serveFetch(w http.ResponseWriter, req *http.Request) {
	_, r := f.admit(w, req, githost.FetchService)
	if r == nil {
		return
	}
	// net/http stops reading a request once its answer has begun.
	var request []byte
	body, err := gitBody(w, req, maxFetchRequest)
	if err == nil {
		request, err = io.ReadAll(body)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/x-git-upload-pack-result")
	// Git tells its client what went wrong, within the protocol.
	_ = r.git.UploadPack(req.Context(), w, bytes.NewReader(request), req.Header.Get("Git-Protocol"))
}

func (f *Forge) servePush(w http.ResponseWriter, req *http.Request) {
	who, r := f.admit(w, req, githost.PushService)
	if r == nil {
		return
	}
	var push *githost.Push
	body, err := gitBody(w, req, maxPush)
	if err == nil {
		push, err = githost.ReadPush(body)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/x-git-receive-pack-result")
	if len(push.Updates) == 0 {
		return
	}
	interruption := f.begin(tokenOf(req), Request{Operation: OpPush, Repository: repositoryOf(req), Ref: push.Updates[0].Ref})
	var errs []error
	if interruption == nil || interruption.TakesEffect() {
		if err := r.git.Store.Receive(req.Context(), body); err != nil {
			errs = slices.Repeat([]error{refuse("unpacker error", err.Error())}, len(push.Updates))
		} else {
			errs = f.push(who, r, push.Updates, push.Atomic)
		}
	}
	_, _ = io.Copy(io.Discard, body) // git reads no answer until it has sent everything
	if interruption != nil {
		interruption.Answer(w, f.Now())
		return
	}
	_ = push.Report(w, outcomes(errs)) // it fails only if the client left
}

func outcomes(errs []error) []githost.Outcome {
	all := make([]githost.Outcome, len(errs))
	for i, err := range errs {
		if rejected, ok := errors.AsType[*rejection](err); ok {
			all[i] = rejected.Outcome
		} else if err != nil {
			all[i] = githost.Outcome{Reason: "failed to update ref", Detail: err.Error()}
		}
	}
	return all
}

// gitBody returns a request's body, which git compresses once it is long.
func gitBody(w http.ResponseWriter, req *http.Request, limit int64) (io.Reader, error) {
	body := req.Body
	if req.Header.Get("Content-Encoding") == "gzip" {
		var err error
		if body, err = gzip.NewReader(body); err != nil {
			return nil, err
		}
	}
	return http.MaxBytesReader(w, body, limit), nil
}
