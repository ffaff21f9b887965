<shape/>
