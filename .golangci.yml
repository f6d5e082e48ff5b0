version: "2"
linters:
  default: standard
  enable: [depguard, errorlint, lll, misspell, nilerr, revive, unconvert, unparam, usestdlibvars, wastedassign]
  settings:
    lll:
      line-length: 140
      tab-width: 4
    misspell:
      locale: ""
    errcheck:
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: error-return
        - name: error-strings
        - name: indent-error-flow
        - name: receiver-naming
        - name: var-naming
    depguard:
      # Imports run one way; docs/background/architecture.md has the table.
      rules:
        engine:
          files: ["**/engine/**", "!$test"]
          list-mode: strict
          allow: [$gostd]
        engine-tests:
          files: ["**/engine/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/sim, desc: engine stands alone}
            - {pkg: github.com/sojourn-sim/sojourn/analytic, desc: engine stands alone}
        sim:
          files: ["${base-path}/sim/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/analytic, desc: simulators share no code with solvers}
        analytic:
          files: ["${base-path}/analytic/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/engine, desc: solvers share no code with simulators}
            - {pkg: github.com/sojourn-sim/sojourn/sim, desc: solvers share no code with simulators}
        below-scenarios:
          files: ["${base-path}/engine/**", "${base-path}/sim/**", "${base-path}/analytic/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/scenarios, desc: imports run one way}
        below-validation:
          files: ["!${base-path}/validation/**", "!${base-path}/cmd/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/validation, desc: imports run one way}
        below-cmd:
          files: ["!${base-path}/cmd/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/cmd, desc: imports run one way}
        flags:
          files: ["!${base-path}/cmd/internal/command/**"]
          deny:
            - {pkg: github.com/spf13/cobra, desc: only cmd/internal/command defines commands}
        rooms-below-command:
          files: ["${base-path}/cmd/internal/explore/**", "${base-path}/cmd/internal/input/**", "${base-path}/cmd/internal/report/**", "${base-path}/cmd/internal/study/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/cmd/internal/command, desc: imports run one way}
        rooms-below-explore:
          files: ["${base-path}/cmd/internal/input/**", "${base-path}/cmd/internal/report/**", "${base-path}/cmd/internal/study/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/cmd/internal/explore, desc: imports run one way}
        rooms-below-study:
          files: ["${base-path}/cmd/internal/input/**", "${base-path}/cmd/internal/report/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/cmd/internal/study, desc: imports run one way}
        rooms-below-report:
          files: ["${base-path}/cmd/internal/input/**"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/cmd/internal/report, desc: imports run one way}
        catalogue:
          files: ["${base-path}/cmd/internal/**", "!$test"]
          deny:
            - {pkg: github.com/sojourn-sim/sojourn/scenarios$, desc: the models are passed in from cmd/app}
        random-bits:
          files: ["!${base-path}/sim/stream/source.go"]
          deny:
            - {pkg: golang.org/x/exp/rand, desc: "deprecated upstream, so it is imported in one file"}
  exclusions:
    rules:
      - {path: sim/stream/source.go, linters: [staticcheck], text: SA1019}
      # Sample files and tables of them keep their own lines.
      - {path: "(formats|input/logs|input/rates|network/file)_test\\.go", linters: [lll]}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
run:
  build-tags: [browser]
  relative-path-mode: cfg
  allow-serial-runners: true
