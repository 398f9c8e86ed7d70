# For `promtool test rules`.
rule_files: [../../recipes/prometheus-alerts.yml]
tests:
  - name: one error on a slow line, which is its counter's first
    interval: 1m
    input_series:
      - series: 'up{job="plumbline", instance="a"}'
        values: "1x60"
      - series: 'plumbline_http_requests_total{status="503", route="/v1/models/{name}/score"}'
        values: "_x20 1x19 2x20"
    alert_rule_test:
      - {eval_time: 19m, alertname: PlumblineRefusesBenches}
      - eval_time: 21m
        alertname: PlumblineRefusesBenches
        exp_alerts: &refusals
          - {exp_labels: {status: "503"}, exp_annotations: {summary: "Requests are answered with 503"}}
      - {eval_time: 35m, alertname: PlumblineRefusesBenches}
      - {eval_time: 42m, alertname: PlumblineRefusesBenches, exp_alerts: *refusals}
      - {eval_time: 42m, alertname: PlumblineMissing}
  - name: the database is lost, and then the process is no longer scraped
    interval: 1m
    input_series:
      - series: 'up{job="plumbline", instance="a"}'
        values: "1x10 stale"
      - series: 'plumbline_database_up{instance="a"}'
        values: "1x4 0x5 stale"
    alert_rule_test:
      - {eval_time: 4m, alertname: PlumblineDown}
      - eval_time: 7m
        alertname: PlumblineDown
        exp_alerts: [{exp_labels: {instance: a}, exp_annotations: {summary: "a cannot give verdicts"}}]
      - eval_time: 13m
        alertname: PlumblineMissing
        exp_alerts: [{exp_labels: {job: plumbline}, exp_annotations: {summary: "No Plumbline process is scraped"}}]
