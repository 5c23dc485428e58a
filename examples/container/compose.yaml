services:
  shop:
    image: shop
    container_name: shop
    environment:
      CURRENCY: NOK
      # The program waits for attach-proxy, for ever if need be. Keep this out of production.
      DOTNET_DefaultDiagnosticPortSuspend: '1'
