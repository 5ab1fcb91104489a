rule_files: [alerts.yaml]
scrape_configs:
  - job_name: tapledger
    scrape_interval: 15s
    static_configs:
      - targets: ["tapledger:7465"]
