groups:
  - name: plumbline
    rules:
      - alert: PlumblineDown
        expr: up{job="plumbline"} == 0 or plumbline_database_up == 0
        for: 1m
        annotations:
          summary: "{{ $labels.instance }} cannot give verdicts"
      - alert: PlumblineMissing
        expr: absent(up{job="plumbline"})
        for: 1m
        annotations:
          summary: "No Plumbline process is scraped"
      # One refusal may stop a slow line. A counter appears only with its first count, which `increase` misses.
      - alert: PlumblineRefusesBenches
        expr: >-
          sum by (status) (
            increase(plumbline_http_requests_total{status=~"429|5..", route=~"/v1/.*"}[10m]) > 0
            or (plumbline_http_requests_total{status=~"429|5..", route=~"/v1/.*"}
              unless plumbline_http_requests_total offset 10m)
          )
        annotations:
          summary: "Requests are answered with {{ $labels.status }}"
      - alert: PlumblineSlow
        expr: >-
          histogram_quantile(0.99, sum by (le)
            (rate(plumbline_http_request_duration_seconds_bucket{route="/v1/models/{name}/score"}[5m]))) > 2
        for: 5m
        annotations:
          summary: "One score in a hundred takes over 2 seconds"
      - alert: PlumblineManyFailures
        expr: >-
          sum by (model) (increase(plumbline_verdicts_total{verdict!="nominal"}[1h]))
            / sum by (model) (increase(plumbline_verdicts_total[1h])) > 0.1
          and sum by (model) (increase(plumbline_verdicts_total[1h])) > 50
        annotations:
          summary: "Over a tenth of the runs fail {{ $labels.model }}"
      - alert: PlumblineTrainingStuck
        expr: max(plumbline_training_queue_depth) > 0
        for: 1h
        annotations:
          summary: "The training queue has not been empty for an hour"
